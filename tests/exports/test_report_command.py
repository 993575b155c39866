import pytest
from exports_support import Parsed, cheap
from python_calamine import CalamineWorkbook

import lifetest_core as lt
from lifetest_core.analysis.saved_analysis import to_json
from lifetest_core.reading import LAYOUTS, to_csv
from lifetest_ui.cli.main_command import main


def text_of(path):
    return Parsed(path.read_text(encoding="utf-8")).text


def sheets_of(path):
    return set(CalamineWorkbook.from_path(str(path)).sheet_names)


def test_it_writes_the_sections_that_were_saved(tmp_path, capsys):
    saved = tmp_path / "fans.json"
    saved.write_text(to_json(cheap("generator_fans").updated(pages={"Report": {"sections": ["Fit"]}})))
    assert main(["report", str(saved), "--workbook", str(tmp_path / "fans.xlsx")]) == 0
    text = text_of(tmp_path / "fans.html")
    assert "10% fail by 3,137 hours" in text and "R-hat" not in text
    assert "Parameters" in sheets_of(tmp_path / "fans.xlsx")
    assert capsys.readouterr().err.count("Warning: With 12 failures") == 1


def test_with_no_choice_saved_it_writes_every_section_and_every_sheet(tmp_path):
    saved = tmp_path / "fans.saved"
    saved.write_text(to_json(cheap("generator_fans").updated(model=lt.Model("exponential"))))
    assert main(["report", str(saved), "--workbook", str(tmp_path / "fans.xlsx")]) == 0
    text = text_of(tmp_path / "fans.html")
    assert "R-hat" in text and "Gibbs" not in text
    assert {"Every interval", "Estimates by method", "Warranty", "Families"} < sheets_of(tmp_path / "fans.xlsx")


def test_it_reports_straight_from_a_data_file(tmp_path):
    (tmp_path / "motors.csv").write_text(to_csv(cheap("motorettes").data))
    model = ["--family", "lognormal", "--relation", "arrhenius", "--use", "130", "--unit", "hours"]
    words = ["--title", "Class B", "--remarks", "For review.", "--sections", "stress", "--method", "profile"]
    assert main(["report", str(tmp_path / "motors.csv"), *model, *words, "--b-life", "10", "--level", "0.9"]) == 0
    text = text_of(tmp_path / "motors.html")
    assert "10% fail by 21,940 hours; 90% interval" in text  # R's survreg: 21,938
    assert all(words in text for words in ("Class B", "For review.", "0.8553 eV")) and "Mean life" not in text


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["saved.html"], "overwrite the analysis"),
        (["times.csv", "--out", "times.csv"], "overwrite the data"),
        (["saved.html", "--out", "r.html", "--family", "gamma"], "no use for --family"),
        (["times.csv", "--sections", "fit,stress"], "A section of this report"),
        (["times.csv", "--b-life", "100"], "--b-life"),
        (["missing.csv"], "missing.csv"),
        (["-"], "--out"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(arguments, reason, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    files = {"saved.html": to_json(cheap("generator_fans")), "times.csv": "time\n1\n2\n4\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert main(["report", *arguments]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert reason in line and {file.name: file.read_text() for file in tmp_path.iterdir()} == files


def test_without_options_a_file_gets_the_dashboards_model_and_returns_reach_the_first_page(tmp_path):
    rows = [f"{kelvin},{(410 - kelvin) * step}" for kelvin in (358, 378, 398) for step in (5, 8, 9, 12, 14)]
    (tmp_path / "hot.csv").write_text("\n".join(["Temperature (K),hours", *rows]))
    (tmp_path / "returns.csv").write_text(LAYOUTS["returns"][1])
    for name, words in (("hot", "Arrhenius"), ("returns", "returns in the next 12 months")):
        assert main(["report", str(tmp_path / f"{name}.csv"), "--method", "profile", "--sections", "summary"]) == 0
        assert words in text_of(tmp_path / f"{name}.html")
