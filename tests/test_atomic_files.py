"""A file is replaced whole or not at all. What Windows does to an open file is simulated by refusing the rename."""

import errno
import os
from pathlib import Path

import pytest

import lifetest_core as lt
from lifetest_core import atomic_files, examples
from lifetest_core.analysis import saved_analysis
from lifetest_core.studies import saved_study
from lifetest_core.studies.cells import grid
from lifetest_core.studies.spec import Spec
from lifetest_ui.cli.main_command import main


@pytest.fixture
def refusals(monkeypatch):
    """How many more times the rename to each name is refused."""
    left, rename = {}, os.replace

    def replace(draft, path):
        if left.get(name := Path(path).name):
            left[name] -= 1
            raise PermissionError(errno.EACCES, "Access is denied")
        rename(draft, path)

    monkeypatch.setattr(os, "replace", replace)
    return left


@pytest.fixture
def study(tmp_path):
    spec = Spec(grid(lt.Model("exponential"), {"scale": 1}, lt.schemes.Complete(5), [5, 9]), replicates=5)
    (tmp_path / "spec.json").write_text(saved_study.to_json(spec))
    return ["study", str(tmp_path / "spec.json"), "--out", str(tmp_path / "out"), "--quiet"]


def test_a_rename_that_is_blocked_for_a_while_is_tried_again(study, refusals, tmp_path):
    refusals |= dict.fromkeys(("study.json", "progress.json", "table.csv", "table.tex"), 3)
    assert main(study) == 0
    assert {file.name: 0 for file in (tmp_path / "out").iterdir()} == refusals


def test_files_that_stay_blocked_do_not_end_a_study(study, refusals, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(atomic_files, "PATIENCE_SECONDS", 0)
    refusals |= {"progress.json": 1, "table.csv": 1}
    assert main(study) == 1
    assert f"Cannot write {tmp_path / 'out' / 'table.csv'}: Access is denied. If another" in capsys.readouterr().err
    assert {file.name for file in (tmp_path / "out").iterdir()} == {"study.json", "progress.json", "table.tex"}
    assert main(study[:-1]) == 0 and "The folder has them all" in capsys.readouterr().err


def test_a_full_disk_leaves_the_earlier_report(tmp_path, monkeypatch, capsys):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    analysis = examples.load("generator_fans").updated(pages={"Report": {"sections": ["Fit"]}})
    (tmp_path / "fans.json").write_text(saved_analysis.to_json(analysis))
    (tmp_path / "fans.html").write_text("the earlier report")
    monkeypatch.setattr(os, "fsync", full)
    assert main(["report", str(tmp_path / "fans.json")]) == 1
    assert f"Cannot write {tmp_path / 'fans.html'}: No space left" in capsys.readouterr().err
    assert (tmp_path / "fans.html").read_text() == "the earlier report" and len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("command", ["report", "study"])
def test_a_file_that_cannot_be_read_is_named(command, tmp_path, capsys):
    (tmp_path / "broken.json").write_text("{")
    for name in ("broken.json", "missing.json"):
        assert main([command, str(tmp_path / name), "--out", str(tmp_path / "out")]) == 1
        assert str(tmp_path / name) in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_link_is_followed_and_a_private_file_stays_private(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    atomic_files.write_whole(tmp_path / "link", b"new")
    assert (tmp_path / "real").read_bytes() == b"new" and (tmp_path / "real").stat().st_mode & 0o777 == 0o600
