"""The store on its own: what it keeps, for whom, for how long, and what a fault or a kill does to it."""

import json
import random
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from page_support import AWKWARD_NAMES, ROOT

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.analysis import saved_analysis
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.examples.study_presets import STUDY_PRESETS
from lifetest_ui.cli import main_command
from lifetest_ui.store import autosave, database, options, packing
from lifetest_ui.store.analyses import Analyses
from lifetest_ui.store.autosave import Autosave
from lifetest_ui.store.options import Options
from lifetest_ui.store.studies import Studies

FANS = examples.load("generator_fans")


def sample(rows, seed=0):
    times = np.random.default_rng(seed).weibull(2, rows)
    return Analysis(lt.LifeData(times, times, np.ones(rows)), name=f"sample {seed}")


def sql(store, statement):
    with closing(sqlite3.connect(store.options.folder / database.FILE)) as connection, connection:
        return connection.execute(statement).fetchall()


def kept(store, analysis):
    tab = Autosave(store)
    tab.keep(analysis)
    return tab


def another_tab(store, key):
    analysis, example, revision = store.open(key)
    return Autosave(store, analysis, example, key, revision)


@pytest.fixture
def store(tmp_path):
    return Analyses(Options(tmp_path / "store"), "mine")


@pytest.mark.parametrize("name", examples.EXAMPLES)
def test_the_two_halves_are_the_saved_file_and_open_as_it_does(store, name):
    analysis = examples.load(name).updated(name=" ".join(AWKWARD_NAMES))
    opened = store.open(kept(store, analysis).key).analysis
    [(choices, data)] = sql(store, "SELECT choices, content FROM analyses, data")
    assert json.loads(choices) | {"source": json.loads(data)} == json.loads(saved_analysis.to_json(analysis))
    assert saved_analysis.to_json(opened) == saved_analysis.to_json(analysis)


def test_every_digit_is_kept(store):
    times = np.append(np.exp(np.random.default_rng(0).uniform(-700, 700, 5_000)), [5e-324, 1e22, sys.float_info.max])
    analysis = Analysis(lt.LifeData(times, times, np.ones(len(times)), np.zeros(len(times)), (np.str_("é"),)))
    opened = store.open(kept(store, analysis).key).analysis.source
    assert opened.lower.tobytes() == times.tobytes() and opened.groups == ("é",)


def test_every_format_of_the_store_still_opens(store):
    dumps = sorted((ROOT / "tests/store/formats").glob("*.sql"))
    assert len(dumps) == database.FORMAT
    for dump in dumps:
        old = Analyses(Options(store.options.folder.with_name(dump.stem)), "mine")
        old.options.folder.mkdir()
        with closing(sqlite3.connect(old.options.folder / database.FILE)) as connection:
            connection.executescript(dump.read_text("utf-8"))
        tab = another_tab(old, old.recent()[0].key)
        tab.keep(tab.kept.updated(level=0.8))
        analysis = old.open(tab.key).analysis
        assert (analysis.name, analysis.model.family, analysis.settings.level) == ("Pumps", "lognormal", 0.8)
        assert analysis.data.summary() == "4 units: 3 failed, 1 still running" and list(analysis.priors) == ["sigma"]


def test_data_is_written_once_and_goes_with_its_last_analysis(store, monkeypatch):
    analysis = replace(FANS, source=replace(FANS.source, notes=("a trade secret",)))
    tab = kept(store, analysis)
    monkeypatch.setattr(packing, "packed_data", None)
    tab.keep(analysis.updated(level=0.9))
    store.duplicate(tab.key)
    assert tab.trouble == "" and sql(store, "SELECT count(*) FROM data") == [(1,)]
    store.delete(tab.key)
    [copy] = store.recent()
    assert copy.name == "Generator fans (copy)" and store.open(copy.key).analysis.settings.level == 0.9
    store.delete(copy.key)
    assert not any(b"a trade secret" in file.read_bytes() for file in store.options.folder.iterdir())


def test_another_browser_lists_nothing_and_changes_nothing(store):
    key, other = kept(store, FANS).key, Analyses(store.options, "theirs")
    assert other.recent() == []
    other.delete(key)
    tab = another_tab(other, key)
    assert tab.news() == autosave.ANOTHER_BROWSERS
    tab.keep(FANS.updated(name="Theirs"))
    assert [[listed.name for listed in one.recent()] for one in (store, other)] == [["Generator fans"], ["Theirs"]]


def test_two_tabs_never_overwrite_each_other(store):
    first = kept(store, FANS)
    second = another_tab(store, first.key)
    first.keep(FANS.updated(level=0.8))
    assert (first.news(), second.news()) == ("", autosave.CHANGED_ELSEWHERE)
    second.keep(FANS.updated(level=0.9))
    assert second.copied and [store.open(tab.key).analysis.settings.level for tab in (first, second)] == [0.8, 0.9]
    store.delete(first.key)
    assert first.news() == autosave.DELETED_ELSEWHERE


def test_quick_changes_saved_in_the_background_end_with_the_last(store):
    tab = kept(store, FANS)
    for seed in range(30):
        tab.keep_soon(FANS.updated(seed=seed))
    for thread in threading.enumerate():
        if thread.name == "lifetest autosave":
            thread.join()
    assert store.open(tab.key).analysis.settings.seed == 29 and len(store.recent()) == 1


def test_what_is_unused_for_too_long_goes_and_use_renews_the_rest(store, monkeypatch):
    old, used = kept(store, sample(5)).key, kept(store, FANS).key
    studies = Studies(store.options, "mine")
    studies.begin(STUDY_PRESETS["system_a"].spec(), "A")
    (studies.root / "not ours").mkdir()
    now = time.time()
    for days, left in ((179, 2), (181, 1)):
        monkeypatch.setattr(time, "time", lambda days=days: now + days * 86_400)
        store.remove_expired()
        studies.remove_expired()
        store.open(used)
        assert len(store.recent()) == len(sql(store, "SELECT * FROM data")) == len(list(studies.root.iterdir())) == left
    with pytest.raises(lt.DataError, match="not been used for 180 days"):
        store.open(old)


def test_a_full_store_refuses_more_keeps_what_it_has_and_recovers(tmp_path):
    store = Analyses(Options(tmp_path, megabytes=1), "mine")
    first, second = kept(store, sample(15_000, 1)), kept(store, analysis := sample(15_000, 2))
    assert first.trouble == "" and "limit of 1 MB" in second.trouble
    assert (tmp_path / database.FILE).stat().st_size <= 10**6 and len(store.open(first.key).analysis.source) == 15_000
    store.delete(first.key)
    assert (tmp_path / database.FILE).stat().st_size < 10**5
    second.retry_at = 0
    second.keep(analysis)
    assert second.trouble == "" and [listed.name for listed in store.recent()] == ["sample 2"]


def test_studies_are_bounded_too(tmp_path):
    spec, small = STUDY_PRESETS["system_a"].spec(), Options(tmp_path, megabytes=1)
    (Studies(small, "mine").begin(spec, "A").path / "table.csv").write_bytes(bytes(small.study_bytes))
    with pytest.raises(OSError, match="is full"):
        Studies(small, "theirs").begin(spec, "B")
    assert Studies(small, "mine").latest().title == "A" and Studies(small, "theirs").latest() is None


def test_a_read_only_store_opens_and_says_that_it_cannot_keep(store, monkeypatch):
    key, connect = kept(store, FANS).key, sqlite3.connect
    # As SQLite opens a file that may not be written. Its mode would not stop a test that runs as root.
    monkeypatch.setattr(
        sqlite3, "connect", lambda file, *a, **k: connect(f"{file.as_uri()}?mode=ro", *a, uri=True, **k)
    )
    tab = another_tab(store, key)
    tab.keep(FANS.updated(level=0.9))
    assert "is read-only" in tab.trouble and store.open(key).analysis.digest == FANS.digest


def test_a_locked_store_is_tried_again(store, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE_SECONDS", 0.01)
    tab, changed = kept(store, FANS), FANS.updated(level=0.9)
    with closing(sqlite3.connect(store.options.folder / database.FILE)) as backup:
        backup.execute("BEGIN EXCLUSIVE")
        tab.keep(changed)
    assert "locked by another program" in tab.trouble
    time.sleep(max(0, tab.retry_at - time.monotonic()))
    tab.keep(changed)
    assert tab.trouble == "" and store.open(tab.key).analysis.settings.level == 0.9


def test_a_newer_store_is_left_alone(store):
    kept(store, FANS)
    sql(store, f"PRAGMA user_version = {database.FORMAT + 1}")
    before = (store.options.folder / database.FILE).read_bytes()
    assert "made by a newer Lifetest" in kept(store, FANS).trouble
    assert (store.options.folder / database.FILE).read_bytes() == before


@pytest.mark.parametrize(("right", "wrong"), [(b"[450.0,", b"[950.0,"), (b'"level": 0.95', b'"level": 0.15')])
def test_one_wrong_digit_is_noticed(store, right, wrong):
    key, file = kept(store, FANS).key, store.options.folder / database.FILE
    file.write_bytes(file.read_bytes().replace(right, wrong))
    with pytest.raises(lt.DataError, match="is damaged"):
        store.open(key)


def test_random_damage_gives_the_analysis_or_a_plain_refusal(store):
    key, file = kept(store, FANS).key, store.options.folder / database.FILE
    good, rng, refused = file.read_bytes(), random.Random(0), 0
    for place in rng.sample([place for place, byte in enumerate(good) if byte], 100):
        file.write_bytes(good[:place] + bytes([rng.randrange(256)]) + good[place + 1 :])
        try:
            assert store.open(key).analysis.digest == FANS.digest
        except (database.StoreError, lt.DataError):
            refused += 1
    assert refused > 50


_SAVING_FOR_EVER = """
import itertools, sys
from pathlib import Path
import numpy as np
from lifetest_core.data.lifedata import LifeData
from lifetest_core.analysis.analysis import Analysis
from lifetest_ui.store.analyses import Analyses
from lifetest_ui.store.options import Options

store = Analyses(Options(Path(sys.argv[1])), "mine")
for change in itertools.count(store.open("key").revision if store.recent() else 0):
    times = np.arange(1, 20_001) + change // 2
    assert store.save("key", change, Analysis(LifeData(times, times, np.ones(20_000))).updated(seed=change))
    print(change, flush=True)
"""


def test_a_kill_at_any_moment_loses_at_most_the_last_change(store, kills=10):
    """Every other change is of the data too. Half of the kills wait until the journal shows a write under way."""
    rng, journal = random.Random(0), store.options.folder / f"{database.FILE}-journal"
    for kill in range(kills):
        command = [sys.executable, "-c", _SAVING_FOR_EVER, store.options.folder]
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as saver:
            done = [saver.stdout.readline()]
            time.sleep(rng.uniform(0, 0.1))
            while kill % 2 and not journal.stat().st_size and saver.poll() is None:
                pass
            time.sleep(rng.uniform(0, 0.002))
            saver.kill()
            last = int([*done, *saver.stdout][-1])
        analysis = store.open("key").analysis
        assert analysis.settings.seed in (last, last + 1)
        assert np.array_equal(analysis.source.lower, np.arange(1, 20_001) + analysis.settings.seed // 2)
        assert sql(store, "PRAGMA integrity_check") == [("ok",)] and sql(store, "SELECT count(*) FROM data") == [(1,)]


def test_the_flags_move_bound_or_switch_off_the_store(tmp_path, capsys):
    def chosen(*flags):
        return options.chosen(main_command.store_environment(main_command._parser().parse_args(flags)))

    assert chosen() == Options(options.usual_folder(), 180, 2_000)
    assert chosen("--store", str(tmp_path), "--keep-days", "7", "--keep-megabytes", "50") == Options(tmp_path, 7, 50)
    assert chosen("--keep-nothing") is None
    assert main_command.main(["--keep-days", "0"]) == 1 and "--keep-days must be" in capsys.readouterr().err


def test_the_store_needs_no_streamlit():
    modules = ", ".join(f"lifetest_ui.store.{file.stem}" for file in (ROOT / "lifetest_ui/store").glob("[!_]*.py"))
    code = f"import sys, {modules}; sys.exit('streamlit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0
