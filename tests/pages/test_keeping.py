"""What the pages keep, offer again, and say about it."""

import pytest
from page_support import AWKWARD_NAMES, Visitor

from lifetest_core import examples
from lifetest_core.analysis import saved_analysis
from lifetest_ui.drawing.frame import PAGES
from lifetest_ui.store import autosave, database, options

PASTE = "Times, or columns from a spreadsheet"
LABEL = ": not your data."

pytestmark = pytest.mark.usefixtures("store_folder", "without_slow_results")


def address_of(visitor):
    return {name: value if isinstance(value, str) else value[0] for name, value in visitor.app.query_params.items()}


def reloaded(visitor, page="Data"):
    return Visitor(page, browser=visitor.app.session_state["browser"], address=address_of(visitor))


@pytest.fixture
def visitor():
    return Visitor(browser="mine").set("Data source", "Paste").set(PASTE, "10\n20\n35\n50+")


def test_a_reload_and_a_plain_route_return_to_the_analysis(visitor):
    visitor.set("Life distribution", "lognormal").go_to("Fit").set("Level (%)", 90)
    for again in (reloaded(visitor, "Fit"), Visitor("Fit", browser="mine")):
        assert again.analysis.digest == visitor.analysis.digest and address_of(again) == address_of(visitor)
        assert LABEL not in again.text
    assert "Generator fans**" + LABEL in Visitor("Fit", browser="theirs").text


def test_a_bookmark_keeps_its_analysis_when_the_data_is_replaced_and_undo_returns_to_it(visitor):
    first, bookmark = visitor.set("Life distribution", "gamma").analysis, address_of(visitor)
    visitor.set(PASTE, "1\n2\n4").set("Data source", "Examples").click("Turbine wheels").click("Poison survival")
    assert visitor.click("Undo the new data").analysis.data.units == 3
    assert Visitor(browser="mine", address=bookmark).analysis.digest == first.digest
    visitor = Visitor(browser="mine", address=bookmark).set("Data source", "Paste").set(PASTE, "7\n8")
    assert visitor.click("Undo the new data").analysis.digest == first.digest and address_of(visitor) == bookmark


def test_simulated_data_is_one_analysis_that_a_blank_form_does_not_replace():
    visitor = Visitor(browser="mine").set("Data source", "Simulate").click("Use this data")
    visitor.set("Seed", 1).set("Seed", 2)
    again = reloaded(visitor).set("Data source", "Simulate")
    assert again.analysis.digest == visitor.analysis.digest and "seed 2" in again.analysis.credit
    assert len(again.go_to("Recent").widgets("Delete")) == 1


def test_an_example_is_labelled_on_every_page_and_looking_at_it_keeps_nothing():
    visitor = Visitor(browser="mine")
    for page in PAGES:
        assert LABEL in visitor.go_to(page).text and address_of(visitor) == {"example": examples.OPENING}
    assert "no analyses here yet" in visitor.go_to("Recent").text
    visitor.go_to("Data").click("Turbine wheels").set("Time unit", "days").set("Life distribution", "lognormal")
    assert LABEL in reloaded(visitor).text and reloaded(visitor).analysis.model.family == "lognormal"
    assert LABEL in Visitor(analysis=saved_analysis.from_json(saved_analysis.to_json(visitor.analysis))).text


@pytest.mark.parametrize("address", [{"analysis": "0" * 32}, {"analysis": ""}, {"example": "<b>x</b>"}])
def test_nothing_stands_in_for_an_analysis_that_is_not_found(visitor, address):
    lost = Visitor("Fit", browser="mine", address=address)
    assert "cannot be opened" in lost.errors[0] and "fail by" not in lost.text and address_of(lost) == address
    assert "fail by" in lost.click("Open").text and lost.analysis.data.units == 4


def test_rename_duplicate_and_delete(visitor, store_folder):
    name = " ".join(AWKWARD_NAMES)
    visitor.go_to("Recent").click("Rename").widget("New name").set_value(name)
    assert visitor.click("Save the name").analysis.name == name
    assert f"{name} (copy)" in visitor.click("Duplicate").text
    visitor.click("Rename").widget("New name").set_value("Second")
    assert "Second" in visitor.click("Save the name").text and visitor.analysis.name == name
    assert str(store_folder) in visitor.text and "180 days" in visitor.text
    bookmark = address_of(visitor)
    assert len(visitor.click("Delete").click("Cancel").widgets("Delete")) == 2
    visitor.set("Delete", True, 1).click("Delete for good")
    assert name not in visitor.text and LABEL in visitor.text
    assert "It was deleted" in Visitor(browser="mine", address=bookmark).errors[0]
    assert visitor.click("Open").analysis.name == "Second"


def test_two_tabs_are_told_and_both_changes_are_kept(visitor):
    other = reloaded(visitor, "Fit").go_to("Data")
    assert visitor.run().warnings == []
    visitor.set("Life distribution", "gamma")
    assert other.run().warnings == [autosave.CHANGED_ELSEWHERE]
    assert other.set("Life distribution", "lognormal").warnings == [autosave.COPIED]
    assert [reloaded(tab).analysis.model.family for tab in (visitor, other)] == ["gamma", "lognormal"]


def test_a_damaged_store_leaves_the_pages_working_and_says_so(visitor, store_folder):
    (store_folder / database.FILE).write_bytes(b"not a database" * 100)
    assert "is damaged" in reloaded(visitor).errors[0]
    for tab in (visitor.set("Life distribution", "gamma"), Visitor(browser="theirs")):
        assert "fail by" in tab.go_to("Fit").text and "Your changes are not being kept" in tab.text
        assert "is damaged" in tab.go_to("Recent").errors[0]
    (store_folder / database.FILE).unlink()
    visitor.app.session_state["tab"].autosave.retry_at = 0
    assert visitor.go_to("Data").warnings == [] and reloaded(visitor).analysis.model.family == "gamma"


@pytest.mark.parametrize(
    ("variable", "value", "said"),
    [
        (options.FOLDER, "none", "Not kept"),
        (options.FOLDER, __file__, "cannot be made"),
        (options.DAYS, "soon", "LIFETEST_KEEP_DAYS must be a whole number"),
    ],
)
def test_without_a_store_a_reload_says_that_the_analysis_is_gone(variable, value, said, store_folder, monkeypatch):
    monkeypatch.setenv(variable, value)
    visitor = Visitor(browser="mine").set("Data source", "Paste").set(PASTE, "10\n20\n35")
    assert said in visitor.text and "fail by" in visitor.go_to("Fit").text and not store_folder.exists()
    assert "cannot be opened" in reloaded(visitor, "Fit").errors[0]
    assert LABEL in visitor.click("Undo the new data").text
