"""The Study page: its numbers are the library's, and a run survives whatever the visitor does meanwhile."""

import json
import shutil
import threading

import pytest
from page_support import AWKWARD_NAMES, ROOT, Visitor

import lifetest_core as lt
from lifetest_core import examples, progress
from lifetest_core.examples.study_presets import STUDY_PRESETS
from lifetest_core.studies import running
from lifetest_core.studies.cells import grid
from lifetest_core.studies.result import study_of
from lifetest_core.studies.saved_study import to_json
from lifetest_core.studies.spec import Spec
from lifetest_ui.study_page import background_job as jobs

REPLICATES = "Simulated tests per cell"


def job_of(visitor):
    return jobs._jobs[visitor.app.session_state["browser"]]


def finish(visitor, button="Run the study"):
    job_of(visitor.click(button)).wait(60)
    assert "Finished:" in visitor.run().text
    return job_of(visitor)


@pytest.fixture
def visitor():
    # Data without a fit, so that the page opens on its plain test of 30 units.
    unfitted = examples.load(examples.OPENING).updated(source=lt.LifeData([1], [float("inf")], [1]))
    return Visitor("Study", unfitted).set(REPLICATES, 60)


@pytest.fixture
def held(monkeypatch):
    """Holds a study after its first cell until `go` is set. `reached` says that it has come that far."""
    reached, go = threading.Event(), threading.Event()

    def run(ledger, then):
        def hold():
            then()
            while ledger.finished and not go.wait(0.01):
                reached.set()
                progress.pulse()

        running.run(ledger, 1, then=hold)

    monkeypatch.setattr(jobs, "run", run)
    yield reached, go
    go.set()


def test_the_page_shows_the_librarys_numbers(visitor):
    assert "It should take" in visitor.text
    job = finish(visitor.set("Methods", ["wald", "profile"]).set("Further sample sizes", "12"))
    cell = job.ledger.spec.cells[0]
    expected = lt.study(cell.model, cell.truth, cell.plan, ["wald", "profile"], replicates=60, sizes=[30, 12])
    assert job.study.to_csv() == expected.to_csv()
    rows = expected.table.query("target == 'shape'").sort_values("units", kind="stable")
    assert [text.split()[0] for text in visitor.tables[0]["Coverage"]] == [f"{c:.1%}" for c in rows["coverage"]]
    assert f"in {rows['coverage'].min():.1%} to {rows['coverage'].max():.1%} of tests" in visitor.text
    shown = float(visitor.set("Question", "estimates").tables[0]["RMSE"].iloc[0].split()[0])
    assert shown == pytest.approx(rows["rmse"].iloc[0], abs=0.005)
    assert "of earlier settings" in visitor.set("Seed", 1).text


def test_a_run_survives_a_page_switch_and_a_stop(visitor, held):
    reached, go = held
    visitor.click("Run the study")
    assert reached.wait(60)
    visitor.go_to("Data").go_to("Study")
    assert job_of(visitor).is_running and visitor.widget(REPLICATES).value == 60
    visitor.click("Stop")
    assert not job_of(visitor).is_running
    assert "this is 1 of its 4 cells" in visitor.text and set(visitor.tables[0]["Units"]) == {"30"}
    go.set()
    assert finish(visitor, "Continue").study.table["cell"].nunique() == 4


def returning(visitor):
    """Another tab of the same browser, after a restart of the server."""
    del jobs._jobs[browser := visitor.app.session_state["browser"]]
    return Visitor("Study", browser=browser)


def test_a_stopped_study_is_continued_after_a_restart_and_gives_the_same_table(visitor, held):
    reached, go = held
    visitor.set("Methods", ["wald", "lindley"]).set("Priors", ["my own"]).set("What to estimate", ["life"])
    visitor.click("Run the study")
    assert reached.wait(60)
    spec = job_of(visitor.click("Stop")).ledger.spec
    again = returning(visitor)
    assert "this is 1 of its 4 cells" in again.text and again.widget(REPLICATES).value == 60
    assert "this is 1 of" not in Visitor("Study").text
    assert again.set("Seed", 1).widgets("Continue the earlier study")
    go.set()
    running.run(whole := running.Ledger(spec), 1)
    assert finish(again.set("Seed", 0), "Continue").study.to_csv() == study_of(whole).to_csv()
    assert (job_of(again).folder.path / "table.csv").read_text("utf-8-sig") == study_of(whole).to_csv()


def test_a_browser_keeps_one_study_until_it_is_deleted(store_folder, visitor):
    finish(visitor)
    finish(visitor.set("Seed", 1))
    assert len(list(store_folder.glob("studies/*"))) == 1
    assert "Finished:" not in visitor.click("Delete for good").text and not list(store_folder.glob("studies/*"))


def test_a_damaged_folder_is_named_and_can_be_replaced(visitor):
    folder = finish(visitor).folder.path
    (folder / "progress.json").write_text("{")
    again = returning(visitor)
    assert "Your last study cannot be opened" in again.errors[0] and str(folder) in again.errors[0]
    finish(again.set(REPLICATES, 60))
    assert again.errors == []


def test_a_study_goes_on_without_its_folder(visitor, held):
    reached, go = held
    visitor.click("Run the study")
    assert reached.wait(60)
    shutil.rmtree(job_of(visitor).folder.path)
    go.set()
    job_of(visitor).wait(60)
    assert "Finished:" in visitor.run().text and "This study is not being kept" in visitor.text


def test_a_study_that_nobody_returns_to_stops_by_itself(visitor, held, monkeypatch):
    visitor.click("Run the study")
    assert held[0].wait(60)
    monkeypatch.setattr(jobs.presence, "is_here", lambda _: False)
    job_of(visitor).wait(0.2)
    assert job_of(visitor).is_running
    monkeypatch.setattr(jobs, "UNATTENDED_SECONDS", 0.1)
    job_of(visitor).wait(60)
    assert not job_of(visitor).is_running and job_of(visitor).ledger.finished == [0]


def test_a_grid_of_schemes_and_truths_with_priors_losses_and_levels(visitor):
    visitor.set(REPLICATES, 4).set("Further sample sizes", "").set("Schemes", 2).set("Sets of true values", 2)
    visitor.set("Censoring scheme", "Progressive", 1).set("shape", 3.0, 1).set("Interval levels", [0.8, 0.95])
    visitor.set("Methods", ["lindley", "importance"]).set("Posterior draws", 200)
    visitor.set("What to estimate", ["life", "reliability"]).set("Priors", ["weak defaults", "my own"])
    table = finish(visitor.set("Losses", ["Squared error", "LINEX, any c"])).study.table
    assert table.groupby("cell").first()[["scenario", "design"]].nunique().tolist() == [2, 2]
    assert table[["target", "prior", "loss", "level", "estimator"]].nunique().tolist() == [2, 2, 2, 2, 8]
    assert len(visitor.click("Chart the lengths").app.get("plotly_chart")) == 3
    assert "The designs side by side" in visitor.set("Question", "estimates").text


def test_each_published_study_is_offered_unchanged(visitor, monkeypatch):
    started = []
    monkeypatch.setattr(jobs, "start", lambda spec, *_: started.append(to_json(spec)))
    visitor.set("Study", "published")
    for name in STUDY_PRESETS:
        visitor.set("Published study", name).click("Run the study")
    assert started == [to_json(preset.spec()) for preset in STUDY_PRESETS.values()]


@pytest.mark.parametrize("example", ["generator_fans", "motorettes", "system_a", "system_b", "system_e"])
def test_starting_from_the_fit(example):
    analysis = examples.load(example)
    visitor = Visitor("Study", analysis).click("Start from my data's fit").set(REPLICATES, 3)
    cell = finish(visitor.set("Methods", ["wald"])).ledger.spec.cells[0]
    assert (cell.model, cell.experiment.units) == (analysis.model, analysis.data.units)
    assert cell.truth == pytest.approx(dict(lt.fit(analysis.data, analysis.model).estimates), rel=1e-3)


def test_a_saved_study_keeps_awkward_names_as_text(visitor):
    cells = grid(
        lt.Model("exponential", lt.Groups()), {"scale": 1}, dict.fromkeys(AWKWARD_NAMES, lt.schemes.Complete(5))
    )
    visitor.app.session_state["study file"] = "mine.json", to_json(Spec(cells, replicates=5)).encode()
    finish(visitor.set("Study", "saved"))
    assert "intervals for scale[$a_b$] hold" in visitor.set("Results for", "scale[$a_b$]").text


def test_bad_settings_are_explained_and_offer_no_run(visitor):
    assert "whole number" in visitor.set("Further sample sizes", "2.5").errors[0]
    assert not visitor.widgets("Run the study")
    assert visitor.set("Further sample sizes", "").set("Methods", []).errors == ["Choose at least one method."]


def test_a_study_without_estimates_shows_no_result(visitor):
    visitor.set("Units", 1).set("Further sample sizes", "").set("Censoring scheme", "Complete")
    finish(visitor)
    assert "No simulated test gave an estimate of shape." in visitor.text
    assert not visitor.tables and not visitor.app.get("plotly_chart")


def opened(visitor, spec):
    visitor.app.session_state["study file"] = "mine.json", to_json(spec).encode()
    return visitor.set("Study", "saved")


def test_chosen_cells_of_a_paper_are_drawn_against_r_and_stand_beside_its_figures(visitor):
    visitor.set("Study", "published").set("Cells to run", [26, 28]).set("Methods", ["wald"]).set(REPLICATES, 50)
    assert set(finish(visitor).study.table["cell"]) == {26, 28}
    assert visitor.tables[0]["Failures wanted"].tolist() == ["32", "64"]
    assert "mean: 6 of 6 printed figures" in visitor.text and visitor.tables[1]["Printed"][0] == "2.664"
    again = returning(visitor)
    assert "Finished:" in again.text and "mean: 6 of 6 printed figures" in again.text


def test_what_a_paper_leaves_unknown_is_marked_and_its_priors_carry_their_warning(visitor):
    visitor.set("Study", "published").set("Published study", "system_e")
    assert "Unknown, and so chosen by us" in visitor.text and "far from its true values" in visitor.warnings[0]


def test_gibbs_that_mixes_badly_is_named_and_the_default_sampler_offered(visitor):
    visitor.set(REPLICATES, 3).set("Further sample sizes", "").set("Methods", ["gibbs"]).set("Posterior draws", 200)
    finish(visitor.set("Bayes predictions", ["A failure of my choice"]))
    assert "Gibbs mixes badly" in visitor.warnings[0]
    assert "prediction intervals hold it" in visitor.set("Results for", "Failure 1 of 10 new units").text
    assert visitor.click("Use MCMC instead").widget("Methods").value == ["mcmc"]
    spec = finish(visitor).ledger.spec
    assert (spec.methods, spec.predictions, spec.replicates) == (("mcmc",), ((1, 10, None),), 3)
    assert not visitor.widgets("Use MCMC instead")


def test_a_length_that_a_few_replicates_make_is_flagged_after_the_median(visitor):
    model, truth = lt.Model("burr12", lt.StepStress(0.1959)), {"alpha": 2.5, "beta": 2.5, "factor": 2.5}
    finish(opened(visitor, Spec(grid(model, truth, lt.schemes.TypeI(30, 1)), ["log_wald"], ["beta"], 200)))
    table = visitor.tables[0]
    assert list(table).index("Median length") < list(table).index("Mean length") and "†" in table["Mean length"][0]


@pytest.mark.parametrize(
    ("family", "truth"),
    [
        (lt.Modes("exponential"), {"scale[a]": 2, "scale[b]": 1}),
        (lt.Mixture(["weibull"] * 2), {"shape": 5, "scale[1]": 0.3, "scale[2]": 1.2, "share[1]": 0.4}),
        (lt.Defective("weibull"), {"shape": 2, "scale": 0.5, "share": 0.3}),
        (lt.Threshold("weibull"), {"shape": 2.5, "scale": 0.7, "threshold": 0.4}),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_composite_life(visitor, family, truth):
    name, spec = list(truth)[-1], Spec(grid(lt.Model(family), truth, lt.schemes.TypeI(150, 1.4)), replicates=3)
    opened(visitor, spec).set("What to estimate", [f"target {name}", "reliability"]).set("Methods", ["wald", "lindley"])
    finish(visitor.set("Priors", ["my own"]))
    medians = [float(text.split()[0]) for text in visitor.set("Question", "estimates").tables[0]["Median"]]
    assert medians == pytest.approx([truth[name]] * 2, rel=0.4) and not visitor.errors


def test_a_study_with_the_older_calibration_says_that_it_starts_again(visitor):
    folder = finish(visitor.set(REPLICATES, 2)).folder.path
    shutil.copytree(ROOT / "tests/studies/files/folder_format_1/calibrated", folder, dirs_exist_ok=True)
    progress = json.loads((folder / "progress.json").read_text())
    del progress["cells"]["1"]
    (folder / "progress.json").write_text(json.dumps(progress))
    again = returning(visitor)
    assert "starts again from its first cell" in again.text and "Calibrated (older method)" in again.text
    finish(again)
    assert "older method" not in again.text and "earlier Lifetest" not in again.text
