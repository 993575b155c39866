import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from results_support import quick, table

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.analysis.saved_analysis import FORMAT, from_json, to_json
from lifetest_core.exports.report_contents import document_of
from lifetest_core.results.shared_results import Work
from lifetest_core.saving.model_encoding import decoded, encoded, python_source

SAVED = Path(__file__).parent / "formats"
TEXT = to_json(quick("system_e"))


@pytest.mark.parametrize("name", [*examples.EXAMPLES, "awkward"])
def test_an_analysis_comes_back_whole(name):
    analysis = quick(name)
    again = from_json(to_json(analysis))
    assert (again.digest, again.data.digest, again.name) == (analysis.digest, analysis.data.digest, analysis.name)


def test_it_gives_the_same_numbers_after_opening():
    analysis = quick("system_c").updated(seed=7, loss=lt.losses.Linex(0.5), pages={"Predict": {"of": 9, "rank": 2}})
    before, after = (document_of(Work(one), ["Bayes", "Predict"]) for one in (analysis, from_json(to_json(analysis))))
    assert table(after, "New units").index[0] == "Failure 2 of 9 new units"
    assert all(a.frame.equals(b.frame) for a, b in zip(before.tables, after.tables, strict=True))


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_file_of_every_format_opens_with_its_numbers_and_choices(version):
    analysis = from_json((SAVED / f"format_{version}.json").read_bytes())
    assert list(lt.fit(analysis.data, analysis.model).estimates.values()) == pytest.approx(
        [0.4168, 0.6295, 1.8518], abs=5e-5
    )
    assert analysis.priors["beta"] == lt.priors.Between(1, 4)
    assert (analysis.settings.level, analysis.settings.loss) == (0.9, lt.losses.GeneralEntropy(-2))
    report = document_of(Work(analysis), ["Predict"])
    assert table(report, "New units").index[0] == "Failure 3 of 10 new units [34 kV] (minutes)"


def test_format_2_keeps_modes_entry_ages_and_truncation():
    analysis = from_json((SAVED / "format_2_modes.json").read_bytes())
    data = analysis.data
    assert (data.modes, data.mode.tolist()) == (("seal", "shaft"), [0, 1, 0, 1, -1, -1])
    assert (data.entry.tolist(), data.truncated_above.tolist()) == ([0, 1, 0, 0, 2, 0], [9, *[float("inf")] * 5])
    assert analysis.model == lt.Model(lt.Modes({"seal": "exponential", "shaft": "lognormal"}))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (TEXT[: len(TEXT) // 2], "damaged"),
        (b"\x80\x04\x95pickle", "not valid JSON"),
        ('{"time": [1, 2]}', "not a saved Lifetest analysis"),
        (TEXT.replace(f'"format": {FORMAT}', f'"format": {FORMAT + 1}'), "newer Lifetest"),
        (TEXT.replace('"JointTypeII"', '"os.system"'), "does not know the kind"),
        (TEXT.replace('"r": 28', '"r": 280'), "damaged"),
    ],
    ids=range(6),
)
def test_a_bad_file_is_refused_with_the_reason(text, reason):
    with pytest.raises(lt.DataError, match=reason):
        from_json(text)


def places(value):
    parts = value.items() if isinstance(value, dict) else enumerate(value[:2]) if isinstance(value, list) else ()
    for key, part in parts:
        yield value, key
        yield from places(part)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10_000), st.sampled_from([None, True, -1, 0, 1.5, 1e308, "x", [], [[]], {}, {"kind": "Model"}]))
def test_any_damage_gives_an_analysis_or_a_data_error(place, junk):
    parts = json.loads(TEXT)
    found = list(places(parts))
    holder, key = found[place % len(found)]
    holder[key] = junk
    try:
        analysis = from_json(json.dumps(parts))
    except lt.DataError as error:
        assert str(error)
    else:
        assert from_json(to_json(analysis)).digest == analysis.digest


@pytest.mark.parametrize(
    "spec",
    [
        {(85.0, 5.0): lt.schemes.PeriodicInspection(9, [1, 2]), (125.0, 5.0): lt.schemes.Progressive("2, 0*3")},
        {"kind": lt.schemes.UnifiedHybrid(9, 2, 5, 1, 2, case=3)},
        lt.Model(
            "gamma", lt.LifeStress({'it\'s "q"': "eyring"}, {'it\'s "q"': 300}, temperature="kelvin"), {"shape": 2}
        ),
        lt.priors.Gamma(0.95, "a", lower=1),
        lt.AccelerationFactor({"volts": 3}),
    ],
)
def test_a_spec_survives_json_and_python(spec):
    assert decoded(json.loads(json.dumps(encoded(spec)))) == spec == eval(python_source(spec), {"lt": lt})
