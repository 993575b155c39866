import io

import pandas as pd
import pytest
from page_support import AWKWARD_NAMES, Visitor

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.reading import LAYOUTS

AMBIGUOUS = "hours,cens\n10,1\n20,0\n30,0\n40,1\n50,0\n"
FLUID = examples.load("system_e").source.to_frame().to_csv(index=False)


def pasted(text):
    return Visitor().set("Data source", "Paste").set("source.paste", text)


def upload(visitor, name, content):
    visitor.set("Data source", "Upload a file")
    return visitor.set("source.upload", (name, content if isinstance(content, bytes) else content.encode(), "text/csv"))


def counts(visitor):
    return visitor.analysis.data.units, visitor.analysis.data.failures


def test_opens_with_an_example():
    assert "70 units: 12 failed, 58 still running" in Visitor().text


def test_each_example_loads_in_one_click_and_the_editors_leave_it_as_it_is():
    visitor = Visitor()
    for name in [*examples.EXAMPLES, "system_a", "system_d", "motorettes"]:
        visitor.click(f"example.{name}").run()
        assert visitor.analysis.digest == examples.load(name).digest, name
        assert not visitor.errors + visitor.warnings, name


def test_shows_the_unified_hybrid_case_and_the_failures_in_each_step():
    visitor = Visitor(analysis="system_a")
    assert "use is of case" in visitor.text and "accelerated is of case" in visitor.text
    data = examples.load("system_b").data
    before = int(data.count[data.upper <= 0.8].sum())
    assert f"{before} units failed before the stress rose at 0.8, and {42 - before} after" in (
        visitor.click("example.system_b").text
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_template_reads_and_gets_a_model_that_suits_it(layout):
    visitor = pasted(LAYOUTS[layout][1])
    expected = lt.read(io.StringIO(LAYOUTS[layout][1]))
    assert visitor.analysis.data.digest == expected.digest
    assert visitor.analysis.space.free and not visitor.errors


def test_an_ambiguous_file_loads_only_once_answered_and_the_answer_can_be_changed():
    visitor = pasted(AMBIGUOUS)
    assert counts(visitor) == (70, 12)
    question = visitor.app.radio[0]
    assert "Which rows are failures" in question.label and question.value is None
    failures = {counts(visitor.set(question.key, option))[1] for option in question.options[:2]}
    assert failures == {2, 3}


def test_an_answer_is_not_applied_to_the_next_file():
    visitor = pasted(AMBIGUOUS)
    visitor.set(visitor.app.radio[0].key, visitor.app.radio[0].options[0])
    visitor.set("source.paste", AMBIGUOUS + "60,1\n")
    assert visitor.app.radio[0].value is None and counts(visitor)[0] == 5


def test_bad_rows_are_listed_and_left_out_only_when_asked():
    visitor = pasted("time\n10\n-3\n20\n30\n")
    assert counts(visitor) == (70, 12)
    assert visitor.tables[0][["Row", "Column", "Cell"]].to_numpy().tolist() == [["3", "time", "-3"]]
    assert counts(visitor.set("Leave out 1 row", True)) == (3, 3)


def test_a_failed_upload_leaves_the_analysis_as_it_was():
    visitor = Visitor(analysis="system_a")
    before = visitor.analysis.digest
    upload(visitor, "empty.csv", b"\x00\x01\x02")
    assert visitor.errors and visitor.analysis.digest == before


def test_columns_can_be_mapped():
    visitor = pasted("time,cycles run,maker\n1,100,a\n2,250,a\n3,400,b\n")
    visitor.set("cycles run", "Time").set("maker", "Group")
    assert visitor.analysis.data.lower.tolist() == [100, 250, 400]
    assert visitor.analysis.data.groups == ("a", "b")


def test_a_column_in_doubt_is_asked_about_before_any_result():
    visitor = pasted("time,event,zk\n150,1,2\n300,0,5\n420,1,3\n")
    assert counts(visitor) == (70, 12) and "With the first answer: 3 units: 2 failed" in visitor.text
    assert [visitor.widget(name).value for name in ("time", "event", "zk")] == ["Time", "Status", "Not used"]
    assert counts(visitor.set(visitor.app.radio[0].key, "It counts the units in each row")) == (10, 5)
    assert visitor.widget("zk").value == "Count"
    assert list(visitor.set("zk", "Stress").analysis.data.stresses) == ["zk"] and "With the first" not in visitor.text
    assert counts(visitor.set("zk", "Not used")) == (3, 2) and not visitor.analysis.data.stresses


def test_roles_that_come_in_pairs_can_be_set():
    visitor = pasted("a;b\n10;40\n20;50\n30;\n").set("a", "Failure times").set("b", "Survivor times")
    assert counts(visitor) == (5, 3)
    assert visitor.set("a", "A group's times").set("b", "A group's times").analysis.data.groups == ("a", "b")
    visitor = pasted("hours;a;b\n10;3;4\n20;5;7\n").set("a", "Number failed").set("b", "Number running")
    assert counts(visitor) == (19, 8)


def test_the_as_of_date_may_be_a_column_or_be_typed():
    visitor = pasted("installed,failure date,zk\n2020-01-01,2020-01-06,2020-01-09\n2020-01-01,,2020-01-09\n")
    assert visitor.set(visitor.app.radio[0].key, "On the date in 'zk'").analysis.data.lower.tolist() == [5, 8]
    visitor.set(visitor.app.radio[0].key, "On a date that I will type").set("Date", "2020-01-21").set("zk", "Not used")
    assert visitor.set(visitor.app.text_input[0].key, "2020-01-21").analysis.data.lower.tolist() == [5, 20]


def test_other_pages_say_when_new_input_is_not_loaded():
    def warned(visitor):
        return any("not loaded yet" in warning for warning in visitor.go_to("Fit").warnings)

    visitor = pasted("time\n10\n20\n30\n")
    assert not warned(visitor)
    assert warned(visitor.go_to("Data").set("source.paste", "time\n10\n2o\n30\n"))
    assert not warned(visitor.go_to("Data").set("source.paste", "time\n10\n25\n30\n"))


def test_modes_and_entry_ages_survive_the_table_editor():
    visitor = pasted("time,status,mode,entry\n12,F,seal,8\n20,S,,0\n9,F,?,3\n15,F,shaft,1\n")
    before = visitor.analysis.data
    visitor.set("Data source", "Type a table").click("Copy in the present data")
    assert (visitor.analysis.name, visitor.analysis.data.digest) == ("Typed data", before.digest)
    assert before.modes == ("seal", "shaft") and before.truncated


def test_a_sheet_can_be_chosen():
    workbook = io.BytesIO()
    with pd.ExcelWriter(workbook, engine="xlsxwriter") as writer:
        pd.DataFrame({"time": [1.5, 2.5]}).to_excel(writer, sheet_name="first", index=False)
        pd.DataFrame({"hours": [3.5, 4.5, 6.0]}).to_excel(writer, sheet_name="second", index=False)
    visitor = upload(Visitor(), "tests.xlsx", workbook.getvalue()).set("Which sheet holds the data?", "second")
    assert visitor.analysis.data.lower.tolist() == [3.5, 4.5, 6.0]
    assert visitor.widget("hours").value == "Time"


def test_the_fluid_data_censored_jointly_gives_the_published_estimates():
    visitor = upload(Visitor(), "fluid.csv", FLUID)
    visitor.set("What the data holds", "censor").set("Censoring scheme", "JointTypeII").set("Failures wanted, r", 28)
    visitor.set("Life distribution", "gumbel2").set("Shared parameters", ["beta"])
    fit = lt.fit(visitor.analysis.data, visitor.analysis.model)
    assert list(fit.estimates.values()) == pytest.approx([0.4168, 0.6295, 1.8518], abs=1e-4)


def test_a_declared_scheme_adds_the_survivors_and_a_wrong_one_says_why():
    visitor = pasted("time\n10\n20\n30\n").set("What the data holds", "recorded").set("Units", 8)
    assert counts(visitor) == (8, 3)
    visitor.set("Censoring scheme", "TypeI").set("Time limit", 25.0)
    assert "failure at 30, after the plan stops" in visitor.errors[0]
    assert "contradicts" in visitor.text
    assert visitor.set("Time limit", 40.0).analysis.data.lower.max() == 40


def test_looking_at_an_earlier_source_replaces_nothing_until_asked():
    visitor = pasted("time\n10\n20\n30\n").set("Data source", "Examples").click("example.poison")
    assert counts(visitor.set("Data source", "Paste")) == (48, 48)
    assert counts(visitor.click("Use this data")) == (3, 3)


def test_an_upload_outlives_its_uploader():
    visitor = upload(Visitor(), "fluid.csv", FLUID).set("Time unit", "minutes").set("Life distribution", "gamma")
    visitor.set("Data source", "Examples").set("Data source", "Upload a file")
    assert "Uploaded earlier: fluid.csv" in visitor.text
    assert (visitor.analysis.data.unit, visitor.analysis.model.family, *counts(visitor)) == ("minutes", "gamma", 34, 34)


def test_the_present_data_can_be_copied_into_the_table():
    visitor = Visitor(analysis="motorettes").set("Data source", "Type a table").click("Copy in the present data")
    assert visitor.analysis.name == "Typed data"
    assert visitor.analysis.data.digest == examples.load("motorettes").data.digest


def test_what_the_model_ignores_is_pointed_out():
    assert "ignores the 2 groups" in Visitor(analysis="system_e").set("Stress model", "Stress").warnings[0]
    assert "ignores temperature" in Visitor(analysis="motorettes").set("Stress model", "Stress").warnings[0]


def test_a_temperature_column_gets_arrhenius_and_a_prompt_for_the_use_level():
    visitor = pasted(LAYOUTS["status"][1]).set("question.temperature", "A temperature in °C").click("Use these answers")
    assert "lowest level tested" in visitor.warnings[0]
    visitor.set("Use level of temperature", 40.0)
    assert visitor.analysis.model.stress == lt.LifeStress({"temperature": "arrhenius"}, {"temperature": 40})
    assert not visitor.warnings


def test_another_family_drops_the_priors_and_a_parameter_can_be_fixed():
    visitor = Visitor(analysis="system_a").set("Life distribution", "weibull")
    assert visitor.analysis.priors == {}
    visitor.set("Fixed parameters", ["shape"]).set("Value of shape", 2.345)
    assert visitor.analysis.model == lt.Model("weibull", lt.ConstantStress(), {"shape": 2.345})


def test_simulation_starts_when_asked_and_then_follows_the_sliders():
    visitor = Visitor().set("Data source", "Simulate")
    assert counts(visitor) == (70, 12)
    visitor.click("Use this data").set("shape", 3.0).set("Units", 55).set("Seed", 4)
    analysis = visitor.analysis
    assert analysis.known_truth["shape"] == 3 and analysis.data.units == 55
    assert analysis.data.digest == lt.simulate(analysis.model, analysis.truth, analysis.data.plan, seed=4).digest
    reloaded = Visitor("Data", analysis).set("Data source", "Simulate")
    assert [reloaded.widget(label).value for label in ("shape", "Units", "Seed")] == [3, 55, 4]


def test_awkward_group_names_stay_text():
    table = pd.DataFrame({"time": range(1, 11), "group": AWKWARD_NAMES * 2})
    visitor = pasted(table.to_csv(index=False)).set("View", "Counts").set("What the data holds", "recorded")
    assert visitor.analysis.data.groups == tuple(AWKWARD_NAMES)
    assert visitor.tables[-1]["Group"].tolist() == AWKWARD_NAMES
    assert all(f"{name}: Type-II" in visitor.text for name in AWKWARD_NAMES)


def test_every_input_has_help():
    visitor = Visitor(analysis="system_a")
    for source in ("Examples", "Upload a file", "Paste", "Type a table", "Simulate"):
        inputs = visitor.set("Data source", source).inputs
        assert [node.label for node in inputs if not node.proto.help] == []
