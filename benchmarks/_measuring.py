"""Timing, checking and printing that the benchmarks share."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

import lifetest_core as lt
from lifetest_core.examples import load


class Timed(NamedTuple):
    seconds: float
    answer: Any


def timed(work: Callable[..., Any], repeats: int, fresh: Callable[[], Any] | None = None) -> Timed:
    """The median of several runs. `fresh` makes each run's argument, untimed, so that no cache carries over."""
    seconds = []
    for _ in range(repeats):
        arguments = () if fresh is None else (fresh(),)
        clock, processor = time.perf_counter(), time.process_time()
        answer = work(*arguments)
        # Processor time leaves out waiting for other programs, and the clock credits work done on several cores.
        seconds.append(min(time.perf_counter() - clock, time.process_time() - processor))
    return Timed(float(np.median(seconds)), answer)


def check_agreement(what: str, ours: Any, theirs: Any, tolerance: Any) -> None:
    """Stops the benchmark unless the answers are within this relative tolerance."""
    if not np.all(np.abs(np.divide(theirs, ours) - 1) <= tolerance):
        raise SystemExit(f"{what}: the answers disagree, {ours} against {theirs}.")


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"


def markdown(header: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in [header, ["---"] * len(header), *lines])


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def print_time(what: str, seconds: float, most: float) -> None:
    print(f"{what}: {duration(seconds)}; target {duration(most)} {verdict(seconds <= most)}")


def print_ratio(what: str, ours: float, peer: str, theirs: float, least: float) -> None:
    figures = f"{duration(ours)} against {duration(theirs)} for {peer}, {theirs / ours:,.1f} times faster"
    print(f"{what}: {figures}; target {least} times {verdict(theirs / ours >= least)}")


def weibull_sample(units: int) -> tuple[np.ndarray, np.ndarray]:
    """Times, and which are failures: Weibull lives of shape 1.5, of which about a quarter are censored at random."""
    rng = np.random.default_rng(0)
    lives, stops = 1000 * rng.weibull(1.5, units), rng.uniform(500, 2500, units)
    return np.minimum(lives, stops), lives <= stops


def life_data(times: np.ndarray, failed: np.ndarray, **details: Any) -> lt.LifeData:
    return lt.LifeData(times, np.where(failed, times, np.inf), np.ones(len(times)), **details)


def system_a_fit() -> lt.Fit:
    """Burr XII at constant stress, 80 units, under unified hybrid censoring."""
    example = load("system_a")
    return lt.fit(example.data, example.model)
