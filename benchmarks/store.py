"""What keeping an analysis costs. Times are by the clock, since waiting for the disk counts."""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks._measuring import duration, life_data, print_time, weibull_sample
from lifetest_core.report.analysis import Analysis
from lifetest_ui.store.analyses import Analyses
from lifetest_ui.store.autosave import Autosave
from lifetest_ui.store.options import Options

MOVES, TARGET_SECONDS = 50, 0.02


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def move_slider(tab: Autosave, analysis: Analysis) -> None:
    """All that a run of a page asks of the store."""
    tab.news()
    tab.keep(analysis)
    tab.news()
    if tab.kept is not analysis:
        raise SystemExit(f"The analysis was not kept. {tab.trouble}")


def main() -> None:
    for rows in (70, 1_000_000):
        with tempfile.TemporaryDirectory() as folder:
            store, analysis = Analyses(Options(Path(folder)), "benchmark"), Analysis(life_data(*weibull_sample(rows)))
            store.recent()
            tab = Autosave(store)
            first = seconds_of(partial(move_slider, tab, analysis))
            moves = [seconds_of(partial(move_slider, tab, analysis.updated(seed=seed))) for seed in range(MOVES)]
            again = seconds_of(partial(store.open, tab.key))
            size = sum(file.stat().st_size for file in Path(folder).iterdir()) / 1e6
            print(f"{rows:,} rows: first kept in {duration(first)}, opened in {duration(again)}, {size:.2g} MB")
            print_time(f"  Keeping a slider's move, median of {MOVES}", statistics.median(moves), TARGET_SECONDS)
