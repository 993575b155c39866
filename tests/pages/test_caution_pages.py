from dataclasses import replace

import numpy as np
import pytest
from page_support import Visitor

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.analysis.analysis import Analysis, Settings
from lifetest_core.analysis.saved_analysis import from_json, to_json
from lifetest_core.results.blocks import digits
from lifetest_ui.first_model import first_analysis
from lifetest_ui.visitor import compute

QUICK = Settings(replicates=99, draws=4000)


def motors(header, shift=0.0):
    data = examples.load("motorettes").data
    return replace(data, stresses={header: data.stresses["temperature"] + shift})


def test_a_page_is_whole_before_any_limit_is_calibrated_and_shows_none_that_changes(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(compute, "fill_in", lambda: None)
        visitor = Visitor("Fit", examples.load("generator_fans").updated(replicates=99))
    assert "10% fail by 3,137 hours; working out its interval…" in visitor.text and "Still checking" in visitor.text
    assert all(set(table["Lower 95%"]) == {"…"} for table in visitor.tables) and len(visitor.tables) == 2
    assert len(visitor.app.get("plotly_chart")) == 1
    fit = lt.fit(visitor.analysis.data, visitor.analysis.model)
    assert fit.interval(lt.Quantile(0.1), "calibrated", replicates=99).describe() in visitor.run().text
    assert "…" not in visitor.text


def test_a_cache_too_small_for_the_page_still_lets_it_finish(monkeypatch):
    monkeypatch.setattr("lifetest_ui.visitor.cache.MOST_ENTRIES", 2)
    monkeypatch.setattr(compute, "_MOST_FILLS", 1)
    assert "…" not in Visitor("Fit", examples.load("generator_fans").updated(replicates=19)).text


def test_new_data_leads_with_a_life_inside_it_until_another_is_chosen():
    data = lt.simulate(lt.Model("weibull"), {"shape": 1, "scale": 1e5}, lt.schemes.TypeI(5000, 700))
    visitor = Visitor("Fit", first_analysis(data, "Chips", QUICK))
    assert "0.5% fail by" in visitor.text and not visitor.warnings
    assert "B10 life lies well beyond the data" in visitor.set("B-life (% failed)", 10).warnings[0]
    assert "B10 life lies well beyond" in Visitor("Fit", from_json(to_json(visitor.analysis))).warnings[0]
    assert "0.5% fail by" in visitor.click("Show the B0.5 life").text and not visitor.warnings
    assert "10% fail by" in Visitor("Fit", Analysis(data)).text


@pytest.mark.usefixtures("without_slow_results")
def test_no_life_is_given_until_an_unnamed_stress_is_explained():
    visitor = Visitor("Data", first_analysis(motors("stress"), "Motors", QUICK))
    for page in ("Data", "Intervals", "Bayes", "Predict", "Compare", "Stress", "Fit"):
        assert "What is 'stress'?" in visitor.go_to(page).text and "B10" not in visitor.text
    assert "no results until" in visitor.go_to("Report").warnings[0]
    visitor.go_to("Fit").set("question.stress", "A temperature in °C").set("Use level of stress", 130.0)
    assert "At use conditions (130 °C): 10% fail by" in visitor.click("Use these answers").text
    assert visitor.analysis.model.stress == lt.LifeStress({"stress": "arrhenius"}, {"stress": 130})
    assert "Eyring" in visitor.go_to("Compare").click("adopt Eyring relation").analysis.model.describe()


@pytest.mark.parametrize(
    ("header", "relation", "scale"),
    [("TempK", "arrhenius", "kelvin"), ("°F", "arrhenius", "fahrenheit"), ("kV", "inverse_power", "celsius")],
)
def test_a_header_that_says_what_the_stress_is_needs_no_question(header, relation, scale):
    analysis = first_analysis(motors(header), "", Settings())
    assert analysis.model.stress == lt.LifeStress({header: relation}, {header: 150}, temperature=scale)
    assert analysis.settings.method == "auto"


def test_an_analysis_with_the_wrong_scale_offers_the_mend():
    model = lt.Model("lognormal", lt.LifeStress({"TempK": "arrhenius"}, {"TempK": 403.15}))
    visitor = Visitor("Stress", Analysis(motors("TempK", 273.15), model))
    assert "says Kelvin" in visitor.warnings[0] and "eV" not in visitor.text
    assert visitor.go_to("Data").analysis.model == model
    assert "activation energy is 0.8553 eV" in visitor.click("mend scale").go_to("Stress").text


def test_a_prior_against_the_data_is_undone_in_one_click():
    analysis = examples.load("system_e").updated(draws=4000)
    visitor = Visitor("Bayes", analysis.updated(priors=analysis.priors | {"beta": lt.priors.Gamma(200, 1)}))
    assert visitor.text.count("and the data disagree") == 1
    assert "disagree" not in visitor.click("Use the weak default for beta").text
    assert set(visitor.analysis.priors) == set(analysis.priors) - {"beta"}


def test_compare_proposes_no_family_whose_fit_depends_on_the_unit():
    times = np.random.default_rng(3).gamma(2, 500, 25)
    data = lt.LifeData(times, times, np.ones(25))
    assert lt.compare(data)["family"][0] == "lindley"
    visitor = Visitor("Compare", Analysis(data, settings=QUICK))
    headline = visitor.app.markdown[0].value
    assert "cannot tell these apart" in headline and "B10 life runs from" in headline
    assert "Lindley" not in headline and not visitor.widgets("adopt Lindley")


def test_the_cautious_side_bounds_a_hazard_and_a_count_from_above():
    visitor = Visitor("Fit", examples.load("generator_fans").updated(method="profile", draws=4000))
    lives = visitor.set("Sides", "cautious").tables[1].set_index("Quantity")
    upper = lt.fit(visitor.analysis.data, visitor.analysis.model).interval(lt.Hazard(3000), side="upper").upper
    assert list(lives.iloc[-1][1:]) == ["–", digits(upper)] and lives.iloc[0]["Upper 95%"] == "–"
    assert "95% sure of at most" in visitor.go_to("Predict").set("predict.view", "Survivors of this test").text
    assert "lower bound" in visitor.go_to("Intervals").set("intervals.view", "Profile likelihood").text
