"""The published grids, choosing among their cells, and the printed figures beside ours."""

import csv
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import lifetest_core as lt
from lifetest_core.examples import printed_figures
from lifetest_core.examples.study_presets import PAPERS, STUDY_PRESETS
from lifetest_core.studies.result import study_of
from lifetest_core.studies.running import Ledger, run
from lifetest_ui.cli.main_command import main
from lifetest_ui.cli.plan_options import plan_from


def preset(letter):
    return STUDY_PRESETS[f"system_{letter}"].spec()


def finished(spec, **changes):
    run(ledger := Ledger(replace(spec, **changes)), 1)
    return study_of(ledger)


def test_the_grids_have_their_papers_sizes():
    sizes = {letter: len({(cell.title, repr(cell.plan)) for cell in preset(letter).cells}) for letter in "abcde"}
    assert sizes == {"a": 48, "b": 39, "c": 24, "d": 84, "e": 9}


def test_system_a_has_the_settings_of_the_printed_table():
    with (Path(printed_figures.__file__).parent / "printed/system_a_tables.csv").open() as file:
        lines = list(csv.DictReader(file))[::3]
    spec = preset("a")
    for cell, line in zip(spec.cells, lines, strict=True):
        line = {name: float(value) for name, value in line.items() if name != "parameter"}
        line["k1"] = 5 if (line["case"], line["n1"]) == (3, 20) else line["k1"]  # a misprint
        assert list(cell.truth.values()) == [line["alpha"], line["beta"], line["theta"]]
        for i, scheme in enumerate(cell.plan.values(), 1):
            names = f"n{i}", f"k{i}", f"r{i}", f"T{i}1", f"T{i}2", "case"
            assert scheme == lt.schemes.UnifiedHybrid(*(line[name] for name in names))
        assert spec.priors_of(cell)[PAPERS]["alpha"] == lt.priors.Gamma(2 if line["alpha"] < 2 else 1.5, 1)


def test_system_b_changes_stress_at_the_best_time_of_each_plan():
    cells = preset("b").cells
    assert cells[35].plan == lt.schemes.TypeI(30, 1) and cells[35].model.stress.change == pytest.approx(
        0.1959, rel=0.01
    )
    assert len({cell.model.stress.change for cell in cells[:13]}) == 13


def test_a_cell_takes_its_own_priors():
    spec, quick = preset("a").only([28]), {"methods": ["lindley"], "replicates": 5}
    own, plain = spec.cells[0].priors, [replace(spec.cells[0], priors=None)]
    assert finished(spec, **quick).to_csv() == finished(spec, cells=plain, priors=own, **quick).to_csv()
    assert finished(spec, **quick).to_csv() != finished(spec, cells=plain, **quick).to_csv()


def test_chosen_cells_give_the_figures_of_the_whole_study():
    whole, some = (finished(s, methods=["wald"], replicates=5).table for s in (preset("e"), preset("e").only([2, 9])))
    assert whole[whole["cell"].isin([2, 9])].reset_index(drop=True).equals(some)


def test_printed_figures_agree_or_not_as_they_should():
    beside = printed_figures.beside_printed(finished(preset("d").only([1, 18]), methods=["wald"], replicates=500))
    assert beside.query("cell == 18")["agrees"].tolist() == [True] * 9
    assert not beside.query("cell == 1 and target == 'b'")["agrees"].item()
    other_priors = finished(
        preset("a").only([26]), methods=["importance"], priors={"weak": {}}, replicates=2, draws=100
    )
    assert printed_figures.beside_printed(other_priors).empty


def test_the_command_runs_chosen_cells_beside_the_paper(tmp_path, capsys):
    assert main(["study", "system_a", "--list"]) == 0 and len(capsys.readouterr().out.splitlines()) == 48
    options = ["--cells", "5,25-26", "--methods", "wald", "--replicates", "200", "--workers", "1"]
    assert main(["study", "system_a", "--out", str(tmp_path), *options]) == 0
    assert "mean: 9 of 9 printed figures" in capsys.readouterr().out
    means = pd.read_csv(tmp_path / "printed.csv").query("cell == 26 and figure == 'mean'")
    assert means["printed"].tolist() == [2.6643, 1.1117, 1.5599]


def test_the_command_takes_other_plans(tmp_path, capsys):
    plans = ["JointProgressive({'A': 15, 'B': 15}, '10, 0*19')", "FirstFailure('2, 0*9', size=2)"]
    options = ["--methods", "wald,spacings", "--replicates", "3", "--plan", plans[0], "--plan", plans[1]]
    assert main(["study", "system_e", "--out", str(tmp_path), *options]) == 0
    assert pd.read_csv(tmp_path / "table.csv").groupby("cell")["units"].first().tolist() == [30, 48]
    assert "far from its true values" in capsys.readouterr().err
    assert plan_from("{85: TypeI(5, end=2), 'b': Complete(3)}") == {
        85: lt.schemes.TypeI(5, 2),
        "b": lt.schemes.Complete(3),
    }


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--cells", "10", "no cell 10"),
        ("--cells", "3-1", "--cells takes"),
        ("--methods", "magic", "not 'magic'"),
        ("--plan", "TypeII(5", "--plan takes a scheme"),
        ("--plan", "TypeII(n, 2)", "--plan takes a scheme"),
        ("--plan", "print(1)", "must be one of 'Complete'"),
        ("--plan", "FirstFailure('1*3')", "FirstFailure takes removals and size"),
        ("--plan", "{'A': Complete(2), 'A': Complete(3)}", "names a group twice"),
    ],
)
def test_bad_options_name_their_cause_and_leave_no_folder(option, value, cause, tmp_path, capsys):
    assert main(["study", "system_e", "--out", str(tmp_path / "out"), option, value]) == 1
    assert cause in capsys.readouterr().err and not (tmp_path / "out").exists()
