BEGIN TRANSACTION;
CREATE TABLE analyses (
        key TEXT PRIMARY KEY,
        browser TEXT NOT NULL,
        revision INTEGER NOT NULL,
        used REAL NOT NULL,
        name TEXT NOT NULL,
        summary TEXT NOT NULL,
        example TEXT NOT NULL,
        data TEXT NOT NULL REFERENCES data,
        choices TEXT NOT NULL
    );
INSERT INTO "analyses" VALUES('5adc2129da5c177fd1de886c22c6fcfb','mine',1,1.79787730586273479462e+09,'Pumps','4 rows; Lognormal','','dffb173af072aac282d72dd168bc9a674dacaab2f5a3d8d8431ff9e132024a70','{"content": "Lifetest analysis", "format": 1, "version": "0.1.0", "model": {"kind": "Model", "family": "lognormal", "stress": null, "fixed": null}, "name": "Pumps", "credit": "", "plan": null, "plan_use": "none", "censor_seed": 0, "true_model": null, "truth": null, "priors": {"sigma": {"kind": "Gamma", "shape": 2.0, "rate": 1.0, "lower": null, "upper": null}}, "settings": {"seed": 0, "level": 0.95, "side": "both", "method": "profile", "replicates": 1999, "sampler": "mcmc", "draws": 10000, "chains": 4, "burn_in": null, "thin": 1, "loss": {"kind": "SquaredError"}, "share": 0.1, "mission_time": null, "pages": {}}}');
CREATE TABLE data (digest TEXT PRIMARY KEY, content BLOB NOT NULL);
INSERT INTO "data" VALUES('dffb173af072aac282d72dd168bc9a674dacaab2f5a3d8d8431ff9e132024a70',X'7B22756E6974223A22686F757273222C226E6F746573223A5B22546F6F6B2074696D65732066726F6D2027686F757273272E222C225468657265206973206E6F2073746174757320636F6C756D6E2C20736F20656163682074696D652069732061206661696C75726520756E6C657373206974206973206D61726B6564202B2E222C22436F6C756D6E2027686F757273273A20612074696D65206D61726B6564202B206F72203E2072656164206173207374696C6C2072756E6E696E672E225D2C22706C616E223A6E756C6C2C2267726F757073223A5B5D2C226C6F776572223A5B31302E302C32302E302C33352E302C35302E305D2C227570706572223A5B31302E302C32302E302C33352E302C6E756C6C5D2C22636F756E74223A5B312C312C312C315D2C2267726F7570223A6E756C6C2C227374726573736573223A7B7D7D');
CREATE INDEX by_browser ON analyses (browser, used);
CREATE INDEX by_data ON analyses (data);
COMMIT;
PRAGMA user_version = 1;
