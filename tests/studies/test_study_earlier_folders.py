"""Folders that the first release made: `calibrated` is finished, and `plain` stopped within its second cell."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from lifetest_core.studies.result import study_of
from lifetest_core.studies.resumable_folder import read_spec
from lifetest_core.studies.running import Ledger, run
from lifetest_ui.cli.main_command import main

FOLDERS = Path(__file__).parent / "files/folder_format_1"


def copied(name, tmp_path):
    return shutil.copytree(FOLDERS / name, tmp_path / name)


def resumed(folder, *options):
    assert main(["study", str(folder / "study.json"), "--out", str(folder), "--workers", "1", *options]) == 0
    return pd.read_csv(folder / "table.csv")


def afresh(folder):
    run(ledger := Ledger(read_spec(folder / "study.json")), 1)
    return study_of(ledger)


def test_a_finished_study_opens_whole_with_its_older_intervals_marked(tmp_path, capsys):
    folder, before = copied("calibrated", tmp_path), pd.read_csv(FOLDERS / "calibrated/table.csv")
    for _ in range(2):  # the second time from the progress as it is written today
        table = resumed(folder, "--quiet")
        pd.testing.assert_frame_equal(table[before.columns].drop(columns="interval"), before.drop(columns="interval"))
        assert set(table["interval"]) == {"Wald", "Calibrated (older method)"}
        assert "earlier Lifetest" in capsys.readouterr().err and "unsound" in (folder / "table.tex").read_text()


@pytest.mark.parametrize("options", [[], ["--quiet"]])
def test_older_calibration_is_never_mixed_with_todays(options, tmp_path, capsys):
    folder = copied("calibrated", tmp_path)
    progress = json.loads((folder / "progress.json").read_text())
    del progress["cells"]["1"]
    (folder / "progress.json").write_text(json.dumps(progress))
    resumed(folder, *options)
    assert "starts again from its first cell" in capsys.readouterr().err
    assert (folder / "table.csv").read_text("utf-8-sig") == afresh(folder).to_csv()


def test_any_other_study_goes_on_where_it_stopped(tmp_path, capsys):
    table = resumed(folder := copied("plain", tmp_path))
    said = capsys.readouterr()
    assert "Resuming after 105 tests" in said.err and "no medians or mean limits for cells 1 and 2" in said.out
    assert table[["median", "mean_lower"]].isna().all(axis=None)
    assert table["mean"].tolist() == pytest.approx(afresh(folder).table["mean"].tolist())
