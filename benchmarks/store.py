"""What keeping an analysis costs. Times are by the clock, since waiting for the disk counts."""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks._measuring import duration, life_data, print_time, weibull_sample
from lifetest_core.analysis.analysis import Analysis
from lifetest_ui.store.analyses import Analyses
from lifetest_ui.store.autosave import Autosave
from lifetest_ui.store.options import Options

MOVES, TARGET_SECONDS = 50, 0.005


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def move_slider(tab: Autosave, analysis: Analysis) -> tuple[float, float]:
    """How long the page waits for the store before it can draw, and how much longer the change takes to be safe."""
    waited = seconds_of(tab.news) + seconds_of(partial(tab.keep_soon, analysis))
    later = seconds_of(tab.save)
    if tab.kept is not analysis:
        raise SystemExit(f"The analysis was not kept. {tab.trouble}")
    return waited, later


def main() -> None:
    for rows in (70, 1_000_000):
        with tempfile.TemporaryDirectory() as folder:
            store, analysis = Analyses(Options(Path(folder)), "benchmark"), Analysis(life_data(*weibull_sample(rows)))
            store.recent()
            tab = Autosave(store)
            first = seconds_of(partial(tab.keep, analysis))
            moves = [move_slider(tab, analysis.updated(seed=seed)) for seed in range(MOVES)]
            waited, later = map(statistics.median, zip(*moves, strict=True))
            again = seconds_of(partial(store.open, tab.key))
            size = sum(file.stat().st_size for file in Path(folder).iterdir()) / 1e6
            print(f"{rows:,} rows: first kept in {duration(first)}, opened in {duration(again)}, {size:.2g} MB")
            print_time(f"  A slider's move waits, median of {MOVES}", waited, TARGET_SECONDS)
            print(f"  The move is on the disk {duration(later)} later.")
