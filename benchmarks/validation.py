"""The tables of docs/validation.md: published figures beside ours, and the coverage of every interval method.

`python -m benchmarks.validation` prints them all. `few`, `published A` or `coverage A` (A to E) prints one.
"""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import stats

import lifetest_core as lt
from benchmarks._measuring import markdown
from lifetest_core import examples
from lifetest_core.examples.study_presets import STUDY_PRESETS
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.schemes.plans import describe
from lifetest_core.studies.result import study_of
from lifetest_core.studies.running import Ledger, run
from lifetest_core.studies.spec import Spec
from lifetest_core.studies.table import intervals

REPLICATES, PUBLISHED_REPLICATES = 10_000, 1_000
COVERAGE_REPLICATES, COVERAGE_RESAMPLES = 1_000, 399
Line = tuple[str, str, str, str]


def preset(system: str) -> Spec:
    return STUDY_PRESETS[f"system_{system.lower()}"].spec()


def simulated(system: str, place: int, plan: Any = None) -> Any:
    cell = preset(system).cells[place]
    return lt.study(cell.model, cell.truth, plan or cell.plan, replicates=REPLICATES, seed=1).table


def beside(what: str, published: Sequence[float], table: Any, column: str) -> Line:
    """They agree if they are within three Monte Carlo errors, taking the paper's to be those of 1,000 replicates."""
    ours, errors = table[column].to_numpy(), table[f"{column}_se"].to_numpy()
    agree = np.abs(ours - published) <= 3 * errors * np.sqrt(1 + REPLICATES / PUBLISHED_REPLICATES)
    differing = ", ".join(table["target"][~agree])
    said = "yes" if agree.all() else f"**no**: {differing}" if agree.any() else "**no**"
    places = max(len(str(value).partition(".")[2]) for value in published)
    return (
        what,
        ", ".join(f"{value:.{places}f}" for value in published),
        ", ".join(f"{value:.4f}" for value in ours),
        said,
    )


def exactly(what: str, published: str, *ours: float) -> Line:
    """They agree if they are within two of the last printed digit."""
    printed = published.split(", ")
    places = [len(number.partition(".")[2]) for number in printed]
    agree = all(abs(float(p) - value) <= 2 * 10.0**-d for p, value, d in zip(printed, ours, places, strict=True))
    return what, published, ", ".join(f"{value:.4f}" for value in ours), "yes" if agree else "**no**"


def system_a() -> Iterator[Line]:
    rows = {
        1: ([2.6643, 1.1117, 1.5599], [0.1618, 0.0547, 0.0390], [1.4412, 0.9885, 0.9738]),
        4: ([2.6623, 1.0314, 1.5479], [0.0987, 0.0380, 0.0476], [1.1903, 0.7283, 0.8825]),
    }
    for (place, figures), name in zip(rows.items(), ("Case 1, r = 16", "Case 2, r = 32"), strict=True):
        table = simulated("A", place)
        for column, title, published in zip(
            ("mean", "mse", "length"), ("mean", "MSE", "Wald length"), figures, strict=True
        ):
            yield beside(f"{name}: {title}", published, table, column)
    plan: Any = preset("A").cells[1].plan
    every_case = simulated("A", 1, {group: scheme.any_case() for group, scheme in plan.items()})
    yield beside("Case 1, r = 16: mean, if tests of every case are kept", rows[1][0], every_case, "mean")


def system_b() -> Iterator[Line]:
    poison = examples.load("poison")
    alpha, beta = lt.fit(poison.data, poison.model).estimates.values()
    yield exactly("Poison data: alpha, beta", "2.3433, 4.9231", alpha, beta)
    times = np.repeat(poison.data.upper, poison.data.count.astype(int))
    test = stats.kstest(times, stats.burr12(alpha, beta).cdf, method="asymp")
    yield exactly("Kolmogorov-Smirnov distance, asymptotic p", "0.1440, 0.2724", test.statistic, test.pvalue)


def system_c() -> Iterator[Line]:
    figures = beside("n = 100, m = 60, removals first: MSE of ML", [0.197, 0.560, 0.291], simulated("C", 2), "mse")
    yield (*figures[:3], "cannot be told: the true values differ")


def system_d() -> Iterator[Line]:
    table, name = simulated("D", 2), "n = 70, m = 49, removals first"
    yield beside(f"{name}: mean", [0.485, 1.584, 1.228], table, "mean")
    yield beside(f"{name}: Wald length", [0.677, 1.482, 0.979], table, "length")
    yield beside(f'{name}: its "MSE", as MSE', [0.172, 0.393, 0.257], table, "mse")
    yield beside(f'{name}: its "MSE", as RMSE', [0.172, 0.393, 0.257], table, "rmse")
    yield beside("n = 20, m = 8, removals first: mean b", [1.11], simulated("D", 0).iloc[1:2], "mean")


def system_e() -> Iterator[Line]:
    fluid = examples.load("system_e")
    fit, apart = lt.fit(fluid.data, fluid.model), lt.fit(fluid.data, lt.Model("gumbel2", lt.Groups()))
    yield exactly("Fluid data, r = 28: estimates", "0.4168, 0.6295, 1.8518", *fit.estimates.values())
    yield exactly("Their variances", "0.0102, 0.0113, 0.1024", *(se**2 for se in fit.standard_errors.values()))
    for method, published in (("wald", "1.2246, 2.4790"), ("simultaneous", "1.0539, 2.6496")):
        interval = fit.interval("beta", method)
        yield exactly(f"{METHODS[method].title} interval for beta", published, interval.lower, interval.upper)
    yield exactly("AIC", "29.4", fit.aic)
    yield exactly("p of the test of equal beta", "0.96", stats.chi2.sf(2 * (apart.loglik - fit.loglik), 1))
    yield exactly("R(0.2) at 32 kV", "0.85", fit.estimate(lt.Reliability(0.2, at="32 kV")))


SYSTEMS: dict[str, Callable[[], Iterator[Line]]] = dict(
    zip("ABCDE", (system_a, system_b, system_c, system_d, system_e), strict=True)
)


def published(system: str) -> str:
    return markdown(["Figure", "Published", "Lifetest", "Agrees"], SYSTEMS[system]())


def coverage(system: str) -> str:
    """On the smallest design of the system's study, with the first of its sets of priors."""
    spec = preset(system)
    (name, priors), cell = next(iter(spec.priors.items())), spec.cells[0]
    settings: dict[str, Any] = {"replicates": COVERAGE_REPLICATES, "bootstrap": COVERAGE_RESAMPLES, "draws": 10_000}
    methods = [*METHODS, "mcmc", "gibbs", "importance"]
    ledger = Ledger(Spec([cell], methods, seed=1, priors={"": priors}, credible=["equal", "hpd"], **settings))
    run(ledger)
    study, lines = study_of(ledger), []
    table = intervals(study.table)
    for interval, rows in table.groupby("interval", sort=False):
        short = rows["coverage"] < 0.95 - 3 * np.sqrt(0.95 * 0.05 / COVERAGE_REPLICATES)
        shares = [
            f"**{share:.1%}**" if low else f"{share:.1%}" for share, low in zip(rows["coverage"], short, strict=True)
        ]
        lines.append([interval, *shares, (rows["failed"] + rows["no_interval"]).max()])
    plan = dict.fromkeys(sentence.rpartition(": ")[2] for sentence in describe(cell.plan))
    about = f"{cell.experiment.units} units in all. {' '.join(plan)} Truth: {cell.scenario}. Priors: {name}."
    header = ["Interval", *table["target"].unique(), "Tests without one"]
    return "\n\n".join([about, markdown(header, lines), "\n".join(f"- {note}" for note in study.notes)]).strip()


def few_failures() -> str:
    model, truth, methods = lt.Model("weibull"), {"shape": 2, "scale": 1}, ["log_wald", "profile", "calibrated"]
    targets: list[Any] = ["shape", lt.Quantile(0.1), lt.Quantile(0.5)]
    table = lt.study(model, truth, lt.schemes.TypeII(20, 5), methods, targets, 4000, COVERAGE_RESAMPLES, seed=1).table
    by_method = table.groupby("interval", sort=False)["coverage"]
    lines = [[name, *(f"{share:.1%}" for share in shares)] for name, shares in by_method]
    return markdown(["Interval", *table["target"].unique()], lines)


PARTS = {"published": published, "coverage": coverage}


def report(parts: Iterable[str], systems: Sequence[str]) -> None:
    for part in parts:
        for system in systems:
            print(f"### System {system}: {part}\n\n{PARTS[part](system)}\n", flush=True)


def main() -> None:
    print(f"### Five failures\n\n{few_failures()}\n", flush=True)
    report(PARTS, list(SYSTEMS))


if __name__ == "__main__":
    asked, chosen = sys.argv[1:2], sys.argv[2:]
    if not asked:
        main()
    elif asked == ["few"]:
        print(few_failures())
    elif asked[0] in PARTS and {*chosen} <= {*SYSTEMS}:
        report(asked, chosen or list(SYSTEMS))
    else:
        sys.exit(__doc__)
