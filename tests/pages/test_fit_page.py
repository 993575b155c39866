"""The Fit page's plot, calculator and other estimators, and composite lives on it."""

from importlib.resources import files

import numpy as np
import pytest
from inference_support import weibull_loglik
from page_support import Visitor
from scipy import stats

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.analysis.saved_analysis import from_json, to_json
from lifetest_core.exports.python_script import script_of
from lifetest_core.plots.contours import contour_of
from lifetest_core.results.shared_results import Work

FANS = examples.load("generator_fans").updated(method="profile", replicates=39)
FIT = lt.fit(FANS.data, FANS.model)
LIFE = stats.weibull_min(FIT.estimates["shape"], scale=FIT.estimates["scale"])
COMPOSITE = ["failure_modes", "defective_share", "mixture", "threshold", "late_entry"]

pytestmark = pytest.mark.usefixtures("without_slow_results")


def number(cell):
    return float(cell.replace(",", ""))


def test_the_plot_carries_the_estimates_the_suspensions_and_the_b_life():
    figure = lt.plots.probability(FIT, b_life=lt.Quantile(0.1))
    text = figure.layout.annotations[0].text
    assert all(part in text for part in ("(beta, β) = 1.058", "(eta, η) = 26,300", "12 failed, 58 suspended"))
    assert any(np.array_equal(trace.x, np.unique(FANS.data.lower[FANS.data.survived])) for trace in figure.data)
    assert figure.data[-1].x[1] == pytest.approx(LIFE.ppf(0.1))


def test_late_entrants_are_plotted_near_their_line():
    analysis = examples.load("late_entry")
    _, line, points, *_ = lt.plots.probability(lt.fit(analysis.data, analysis.model)).data
    assert np.abs(np.interp(points.x, line.x, line.customdata) - points.customdata).max() < 0.12


def test_a_contour_lies_where_the_likelihood_falls_to_its_cut():
    drops = [FIT.loglik - weibull_loglik(FANS.data, *point) for point in contour_of(FIT, 0.9)]
    assert drops == pytest.approx([stats.chi2.ppf(0.9, 2) / 2] * len(drops), abs=0.005)


def test_curves_reach_the_time_that_was_asked_for():
    assert lt.plots.curves(FIT, log_time=False, until=90_000).layout.xaxis.range[1] > 90_000


def test_the_calculator_gives_several_answers_and_cautious_bounds():
    visitor = Visitor("Fit", FANS).set("Numbers", "Calculator").set("Sides", "cautious")
    visitor.set("Times (hours)", "1000, 5000").set("B-lives (% failed)", "1, 5").set(
        "Age already reached (hours)", 4000
    )
    table = visitor.tables[0].set_index("Quantity")
    expected = {
        "B1 life (hours)": LIFE.ppf(0.01),
        "B5 life (hours)": LIFE.ppf(0.05),
        "Share failed by 5,000": LIFE.cdf(5000),
        "h(1,000) (per hour)": LIFE.pdf(1000) / LIFE.sf(1000),
        "R(5,000 more, at age 4,000)": LIFE.sf(9000) / LIFE.sf(4000),
    }
    assert {name: number(table["Estimate"][name]) for name in expected} == pytest.approx(expected, rel=1e-3)
    most_failed, least_left = table["Upper 95%"]["Share failed by 5,000"], table["Lower 95%"]["R(5,000)"]
    assert number(most_failed) == pytest.approx(1 - number(least_left), abs=1e-4)
    assert "above 0" in visitor.set("B-lives (% failed)", "0").errors[0]


def test_a_value_typed_beside_a_slider_moves_it():
    visitor = Visitor("Fit", FANS).set("Type: B-life (% failed)", 2.5)
    assert visitor.widget("B-life (% failed)").value == 2.5 and "2.5% fail by" in visitor.text
    assert visitor.set("B-life (% failed)", 20).widget("Type: B-life (% failed)").value == 20


def test_other_estimators_and_the_covariance_are_one_click_away():
    visitor = Visitor("Fit", FANS).set("Numbers", "Other estimators").set("Regression of", "y_on_x")
    shape = lt.rank_regression(FANS.data, FANS.model, "y_on_x").estimates["shape"]
    assert number(visitor.tables[0]["Rank regression"][0]) == pytest.approx(shape, abs=1e-4)
    covariance, correlation = visitor.set("Numbers", "Covariance").tables
    assert number(covariance["scale"][0]) == pytest.approx(-2664.462, rel=1e-3)  # from R's survreg
    assert correlation["shape"][0] == "1.0000"


def test_data_with_modes_starts_with_a_weibull_for_each():
    text = (files("lifetest_core.examples") / "files/simulated_failure_modes.csv").read_text()
    visitor = Visitor().set("Data source", "Paste").set("Times, or columns from a spreadsheet", text)
    assert visitor.analysis.model == lt.Model(lt.Modes("weibull"))
    modes = visitor.go_to("Fit").tables[0].set_index("Mode")
    alone = lt.fit(visitor.analysis.data.of_mode("bearing"), lt.Model("weibull")).estimate(lt.Quantile(0.1))
    assert number(modes["B10 life without it"]["seal"]) == pytest.approx(alone, rel=1e-3)
    assert "independently" in visitor.text


def test_a_defective_share_leads_with_the_share():
    assert "% are defective" in Visitor("Fit", "defective_share").text


@pytest.mark.parametrize("kind", ["modes", "defective", "mixture", "threshold", "unrecorded"])
def test_each_population_can_be_simulated_and_fitted(kind):
    visitor = Visitor().set("Data source", "Simulate").set("The units", kind).set("Censoring scheme", "TypeI")
    visitor.set("Units", 400).click("Use this data").go_to("Fit")
    assert not visitor.errors and any("Truth" in table for table in visitor.tables)


@pytest.mark.parametrize("name", COMPOSITE)
def test_a_composite_analysis_is_saved_whole_and_its_script_gives_the_same_fit(name):
    analysis, scope = examples.load(name).updated(method="profile"), {}
    assert from_json(to_json(analysis)).digest == analysis.digest
    exec(script_of(Work(analysis), ["Fit", "Calculator", "Estimators"]), scope)
    assert scope["fit"].loglik == pytest.approx(lt.fit(analysis.data, analysis.model).loglik)
