"""One seed gives one table: on any number of workers, on Dask, and after a stop or a kill."""

import json
import socket
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import lifetest_core as lt
from lifetest_core import progress
from lifetest_core.studies import workers
from lifetest_core.studies.cells import grid
from lifetest_core.studies.result import study_of
from lifetest_core.studies.resumable_folder import StudyFolder
from lifetest_core.studies.running import Ledger, run
from lifetest_core.studies.saved_study import to_json
from lifetest_core.studies.spec import Spec
from lifetest_ui.cli.main_command import main

ROOT = Path(__file__).parents[2]
CELLS = grid(lt.Model("weibull"), {"shape": 2, "scale": 1}, lt.schemes.TypeI(10, 1.0), [10, 20])
SPEC = Spec(CELLS, ["profile", "percentile", "lindley", "mcmc"], replicates=105, bootstrap=19, draws=100, seed=7)


def csv_of(spec, **options):
    run(ledger := Ledger(spec), **options)
    return study_of(ledger).to_csv()


def table_in(folder):
    return (folder / "table.csv").read_text("utf-8-sig")


@pytest.fixture(scope="module")
def expected():
    return csv_of(SPEC, workers=1)


@pytest.fixture
def saved(tmp_path):
    (tmp_path / "spec.json").write_text(to_json(SPEC))
    return ["study", str(tmp_path / "spec.json"), "--out", str(tmp_path / "out")]


def test_worker_processes(expected):
    assert csv_of(SPEC, workers=3) == expected


def test_another_seed_or_cell_gives_other_tests():
    first, second = (
        lt.study(*[CELLS[0].model, [CELLS[0].truth] * 2, CELLS[0].plan], replicates=5, seed=s) for s in (0, 1)
    )
    assert len({*first.table["mean"], *second.table["mean"]}) == 8


def test_a_dask_cluster_on_loopback(expected, saved, tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=0, threads_per_worker=1, **options) as cluster:
        with pytest.raises(lt.DataError, match="has no workers"):
            csv_of(SPEC, scheduler=cluster.scheduler_address)
        cluster.scale(2)
        cluster.wait_for_workers(2)
        assert main([*saved, "--scheduler", cluster.scheduler_address]) == 0
        assert cluster.scheduler.n_tasks >= 2
    assert table_in(tmp_path / "out") == expected


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved, pytest.raises(lt.DataError, match="No Dask scheduler answers"):
        reserved.bind(("127.0.0.1", 0))
        csv_of(SPEC, scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")


def test_a_stop_keeps_the_finished_cells_and_the_rest_can_follow(expected):
    ledger = Ledger(SPEC)

    def stop(_):
        if ledger.chunks_done(1):
            raise InterruptedError

    with pytest.raises(InterruptedError), progress.watching(stop):
        run(ledger, 1)
    assert ledger.finished == [0] and expected.startswith(study_of(ledger).to_csv())
    assert "1 of its 2 cells" in study_of(ledger).notes[0]
    run(ledger, 1)
    assert study_of(ledger).to_csv() == expected


def test_the_command_resumes_after_a_kill(expected, saved, tmp_path, capsys):
    # The process kills itself just after its first save, so the test does not depend on timing.
    script = (
        "import os, sys; from lifetest_core.studies.resumable_folder import StudyFolder as F; save = F.save_progress\n"
        "import multiprocessing as m\n"
        "def die(self): save(self); print(*[p.pid for p in m.active_children()], flush=True); os.kill(os.getpid(), 9)\n"
        "F.save_progress = die; from lifetest_ui.cli import main; main(sys.argv[1:])"
    )
    command = [sys.executable, "-c", script, *saved, "--workers", "2", "--quiet"]
    # Its output ends only when its workers, which share the pipe, have ended too.
    killed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert abs(killed.returncode) == 9 and len(killed.stdout.split()) == 2
    assert not (tmp_path / "out/table.csv").exists()
    assert main([*saved, "--workers", "1"]) == 0
    assert "Resuming after" in capsys.readouterr().err
    assert table_in(tmp_path / "out") == expected


def test_a_folder_of_another_study_or_version_is_refused_and_left_alone(saved, tmp_path, capsys):
    folder = StudyFolder(tmp_path / "out", SPEC)
    folder.save_progress()
    before = {file.name: file.read_bytes() for file in folder.path.iterdir()}
    assert main([*saved, "--seed", "8"]) == 1
    assert "holds a different study" in capsys.readouterr().err
    assert {file.name: file.read_bytes() for file in folder.path.iterdir()} == before
    good = json.loads(before["progress.json"])
    damages = {"begun by Lifetest 0.0": {"version": "0.0"}, "different study": {"study": ""}}
    for cause, change in (damages | {"damaged": {"cells": {"0": [1, [[1.0]]]}}}).items():
        (folder.path / "progress.json").write_text(json.dumps(good | change))
        with pytest.raises(lt.DataError, match=cause):
            StudyFolder(folder.path, SPEC)


def test_a_table_that_is_not_a_studys_is_never_overwritten(tmp_path):
    (tmp_path / "table.csv").write_text("mine")
    with pytest.raises(lt.DataError, match="not a study's folder"):
        StudyFolder(tmp_path, replace(SPEC, seed=1))


def test_the_command_names_the_published_studies(tmp_path, capsys):
    assert main(["study", "system_z", "--out", str(tmp_path / "out")]) == 1
    assert "system_a" in capsys.readouterr().err and not (tmp_path / "out").exists()
