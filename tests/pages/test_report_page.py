from page_support import Visitor

from lifetest_core import examples
from lifetest_core.results import shared_results

SECTIONS = "Further sections"


def fans():
    return examples.load("generator_fans").updated(method="profile", replicates=39, draws=1000)


def test_looking_adds_no_section_but_a_choice_does():
    visitor = Visitor("Report", fans())
    assert visitor.analysis.digest == fans().digest and "10% fail by 3,137 hours" in visitor.text
    for page in ("Intervals", "Bayes", "Predict", "Report"):
        visitor.go_to(page)
    assert visitor.widget(SECTIONS).value == ["Fit"]
    visitor.go_to("Predict").set("New units", 10).go_to("Report")
    assert visitor.widget(SECTIONS).value == ["Fit", "Predict"]
    visitor.set(SECTIONS, []).set("Remarks", "For review.").go_to("Fit").go_to("Report")
    assert visitor.analysis.settings.pages["Report"] == {"sections": ("Summary",), "remarks": "For review."}


def test_a_slow_section_waits_until_it_is_asked_for(monkeypatch):
    calls, posterior = [], shared_results.posterior
    monkeypatch.setattr(shared_results, "posterior", lambda *a, **k: calls.append(a) or posterior(*a, **k))
    visitor = Visitor("Report", fans()).set(SECTIONS, ["Fit", "Bayes"])
    assert not calls
    visitor.app.session_state["inside"] = True
    assert "Lower 95%" in visitor.run().tables[0] and len(calls) == 1


def test_a_remedy_that_the_life_and_the_forecast_share_is_offered_once():
    visitor = Visitor("Report", examples.load("warranty_returns"))
    remedies = [button.label for button in visitor.app.button if (button.key or "").startswith("remedy")]
    assert not visitor.errors and "Expect about" in visitor.text
    assert remedies.count("Use the Linear exponential family") == 1
