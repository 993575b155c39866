from dataclasses import replace

import numpy as np
import pytest
from page_support import AWKWARD_NAMES, Visitor

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.analysis.saved_analysis import to_json
from lifetest_core.results.blocks import digits

RESULT_PAGES = ["Fit", "Intervals", "Bayes", "Predict", "Compare", "Stress", "Report"]


def quick(name):
    return examples.load(name).updated(method="profile", replicates=99, draws=4000)


def table_with(visitor, column):
    found = next(table for table in visitor.tables if column in table)
    return found.set_index(found.columns[0])


def fit_of(visitor):
    return lt.fit(visitor.analysis.data, visitor.analysis.model)


def test_fit_leads_with_the_answer_and_follows_its_calculator():
    visitor = Visitor("Fit", quick("generator_fans"))
    assert "10% fail by 3,137 hours; 95% interval 1,420 to 5,662." in visitor.text
    visitor.set("B-life (% failed)", 1).set("Level (%)", 90).set("Sides", "lower").set("settings.time", 8000.0)
    fit = fit_of(visitor)
    assert f"90% lower bound {digits(fit.interval(lt.Quantile(0.01), level=0.9, side='lower').lower)}." in visitor.text
    assert table_with(visitor, "Quantity").loc["R(8,000)", "Estimate"] == digits(fit.estimate(lt.Reliability(8000)))


def test_any_level_can_be_typed_and_it_holds_on_the_next_page():
    visitor = Visitor("Fit", quick("poison")).set("Type: Level (%)", 68.27)
    assert visitor.widget("Level (%)").value == 68.27
    assert "68.27% confidence interval" in visitor.go_to("Intervals").text


def test_few_failures_offer_the_calibrated_interval_in_one_click():
    visitor = Visitor("Fit", quick("generator_fans"))
    assert "With 12 failures" in visitor.warnings[0]
    visitor.click("Use calibrated intervals")
    expected = fit_of(visitor).interval(lt.Quantile(0.1), "calibrated", replicates=99)
    assert expected.describe() in visitor.text and not visitor.warnings
    assert not Visitor("Fit", quick("poison")).widgets("Use calibrated intervals")


def test_simulated_data_shows_the_truth():
    model, truth = lt.Model("weibull"), {"shape": 2, "scale": 50}
    data = lt.simulate(model, truth, lt.schemes.Complete(30))
    visitor = Visitor("Fit", Analysis(data, model, true_model=model, truth=truth))
    assert list(table_with(visitor, "Parameter")["Truth"]) == ["2.0000", "50.00"]
    assert table_with(visitor, "Quantity").loc["B50 life", "Truth"] == digits(50 * np.sqrt(np.log(2)))


def test_without_an_estimate_fit_offers_a_fixed_shape():
    visitor = Visitor("Fit", Analysis(lt.LifeData([800, 500], [800, np.inf], [1, 5])))
    assert "no estimate" in visitor.text and not visitor.tables
    visitor.set("Known shape", 2.0).click("Fix shape and fit")
    assert table_with(visitor, "Parameter").loc["scale", "Estimate"] == digits(np.sqrt(800**2 + 5 * 500**2))


def test_without_failures_fit_gives_the_weibayes_bound_and_priors_give_a_posterior():
    visitor = Visitor("Fit", Analysis(lt.LifeData([500], [np.inf], [20]))).set("Assumed Weibull shape", 2.0)
    assert digits(500 * np.sqrt(20 * np.log(0.9) / np.log(0.05))) in visitor.text
    assert "rest on the priors" in visitor.go_to("Bayes").warnings[0]
    visitor.set("Prior of shape", "Between").set("Prior of scale", "Between")
    assert "credible interval" in visitor.text and "rest on the priors" not in visitor.text
    assert "no confidence intervals" in visitor.go_to("Intervals").warnings[-1]


def test_intervals_shows_every_method_with_its_length():
    visitor = Visitor("Intervals", quick("system_e")).set("In detail", "beta")
    assert list(table_with(visitor, "ML estimate")["ML estimate"][:3]) == ["0.4168", "0.6295", "1.8518"]
    methods = table_with(visitor, "Length")
    assert len(methods) == 12
    assert float(methods.loc["Wald", "Length"]) == pytest.approx(2 * 1.96 * 0.1024**0.5, abs=1e-3)
    assert len(table_with(visitor.set("Methods", ["wald", "hpd"]), "Length")) == 2


def test_the_quantity_in_detail_follows_its_slider():
    visitor = Visitor("Intervals", quick("generator_fans")).set("In detail", "R(3,000)").set("settings.time", 5000.0)
    assert "R(5,000), by every method" in visitor.text


def test_the_estimates_of_all_methods_stand_side_by_side_and_agree():
    visitor = Visitor("Intervals", examples.load("system_a")).set("intervals.view", "Estimates")
    row = table_with(visitor, "Lindley").loc["alpha"].astype(float)
    assert list(row.index) == ["Maximum likelihood", "Lindley", "MCMC", "Gibbs", "Importance sampling"]
    assert list(row[1:]) == pytest.approx([row["MCMC"]] * 4, rel=0.02)


def test_the_prior_editor_changes_the_posterior_and_refuses_nonsense():
    visitor = Visitor("Bayes", quick("generator_fans")).set("Prior of shape", "Between")
    visitor.set("To", 3.1).set("From", 2.9)
    assert visitor.analysis.priors == {"shape": lt.priors.Between(2.9, 3.1)}
    assert 2.8 < float(table_with(visitor, "Median").loc["shape", "Median"]) < 3.1
    visitor.set("From", 4.0)
    assert "The prior of shape" in visitor.errors[0] and not visitor.tables
    assert visitor.set("From", 2.9).click("Back to weak defaults").analysis.priors == {}


def test_presets_set_the_published_priors_and_an_improper_one_is_refused():
    visitor = Visitor("Bayes", quick("system_d")).click("Dependent (C)")
    assert visitor.run().analysis.priors == examples.load("system_c").priors
    assert "improper" in visitor.set("Prior of a", "Reciprocal").errors[0]


def test_the_sampler_and_the_loss_can_be_chosen_and_a_short_run_warns():
    visitor = Visitor("Bayes", quick("system_a")).set("Sampler", "gibbs").set("Draws", 200).set("Burn-in", 50)
    assert "250 iterations in each chain" in visitor.text and "Proposals accepted: alpha" in visitor.text
    assert "have not converged" in visitor.warnings[0]
    assert "have not converged" in visitor.go_to("Predict").warnings[0]
    visitor.go_to("Bayes").set("Draws", 4000).set("Sampler", "importance").set("Loss", "Precautionary")
    row = table_with(visitor, "Posterior mean").loc["alpha"].astype(float)
    expected = np.sqrt(row["Posterior mean"] ** 2 + row["Its risk (variance)"])
    assert row["Precautionary (k = -2)"] == pytest.approx(expected, abs=2e-4) and "Pareto k" in visitor.text
    assert visitor.set("Loss", "LINEX").set("Constant c", -0.5).analysis.settings.loss == lt.losses.Linex(-0.5)


def test_predict_gives_the_librarys_numbers():
    visitor = Visitor("Predict", quick("system_b")).set("New units", 10).set("Failure number", 3)
    analysis = visitor.set("Results for", "Accelerated").analysis
    post = lt.posterior(analysis.data, analysis.model, analysis.priors, draws=4000)
    assert visitor.tables[0]["Upper 95%"][0] == digits(lt.predict(post, 3, 10, "accelerated").upper)
    count = lt.predict_survivors(post, 2.0).count
    visitor.set("predict.view", "Survivors of this test").set("Coming period", 2.0)
    assert f"Of 18 survivors, about {count.estimate:.1f} fail" in visitor.text
    visitor.set("predict.view", "Warranty").set("Returns allowed (%)", 5)
    assert visitor.tables[0]["Longest warranty"][0] == digits(lt.warranty(post, 0.05, "accelerated"))


def test_compare_adopts_a_model_in_one_click():
    visitor = Visitor("Compare", quick("generator_fans"))
    assert "cannot tell these apart: Exponential" in visitor.text and "Burr XII: no estimate" in visitor.text
    visitor.click("adopt Lognormal")
    assert "Does Lognormal fit?" in visitor.text and "sigma" in visitor.go_to("Fit").text
    assert visitor.go_to("Data").analysis.model == lt.Model("lognormal")


def test_stress_gives_the_acceleration_between_any_two_conditions():
    visitor = Visitor("Stress", quick("motorettes")).set("stress.service.temperature", 100.0)
    visitor.set("stress.test.temperature", 180.0)
    energy = fit_of(visitor).estimates["slope[temperature]"]
    factor = np.exp(energy * 11604.518 * (1 / 373.15 - 1 / 453.15))
    assert table_with(visitor, "Quantity").loc["Acceleration [180 °C over 100 °C]", "Estimate"] == digits(factor)
    assert (
        "lies 50 below the tested range" in visitor.text
        and "seems to differ between the stress levels" in visitor.warnings[0]
    )


def test_stress_without_acceleration_offers_an_example_and_keeps_the_data_until_asked():
    visitor = Visitor("Stress")
    assert visitor.analysis.data.units == 70
    assert "activation energy is 0.8553 eV" in visitor.click("Open this example").text


def test_a_saved_analysis_opens_and_a_damaged_one_changes_nothing():
    saved = quick("poison").updated(level=0.8, pages={"Report": {"sections": ["Fit"]}})
    visitor = Visitor("Report", quick("system_e").updated(pages=saved.settings.pages))
    before = visitor.analysis.digest
    visitor.set("Saved analysis", ("a.json", to_json(saved).encode()[:-40], "application/json"))
    assert "damaged" in visitor.errors[0] and visitor.analysis.digest == before
    visitor.set("Saved analysis", ("b.json", to_json(saved).encode(), "application/json"))
    assert visitor.analysis.digest == saved.digest and "80% interval" in visitor.text


def test_looking_at_the_pages_changes_no_result():
    visitor = Visitor("Fit", quick("system_c"))
    answer = visitor.app.markdown[0].value
    for page in [*RESULT_PAGES, "Data", "Fit"]:
        visitor.go_to(page)
    assert visitor.analysis.updated(pages={}).digest == quick("system_c").digest
    assert visitor.app.markdown[0].value == answer


def test_names_from_a_file_are_never_markup():
    model = lt.Model("weibull", lt.Groups(["shape"]))
    truth = {"shape": 2, **{f"scale[{name}]": 1 for name in AWKWARD_NAMES}}
    visitor = Visitor(
        "Fit", Analysis(lt.simulate(model, truth, dict.fromkeys(AWKWARD_NAMES, lt.schemes.Complete(9))), model)
    )
    assert list(table_with(visitor, "Parameter").index[1:]) == list(truth)[1:]
    assert visitor.set("Results for", "<b>x</b>").app.markdown[0].value.startswith(r"#### \<b\>x\</b\>")


def test_the_level_in_service_lapses_with_the_use_level():
    visitor = Visitor("Stress", quick("motorettes"))
    (name,) = visitor.analysis.model.stress.use
    assert "The level in service, 100" in visitor.set(f"stress.service.{name}", 100.0).text
    model = visitor.analysis.model
    moved = replace(model, stress=replace(model.stress, use={name: 110.0}))
    assert Visitor("Stress", visitor.analysis.updated(model=moved)).widget(f"stress.service.{name}").value == 110
