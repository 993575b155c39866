"""The coverage map of docs/validation.md: how often each 95% bound holds, by design and number of failures.

`python -m benchmarks.coverage` measures every design, and `python -m benchmarks.coverage NAME...` those whose titles
hold a name. With `profile` first, it measures the profile bounds instead of those of `auto`, and with
`composite` first, lives made of parts.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

import lifetest_core as lt
from benchmarks._designs import COMPOSITE_DESIGNS, DESIGNS, Design
from benchmarks._measuring import markdown
from lifetest_core.autodiff import quiet
from lifetest_core.data.batch import data_of
from lifetest_core.inference.intervals.auto_switch import FAILURES_PER_SQUARED_PARAMETER
from lifetest_core.inference.intervals.profile_likelihood import signed_roots
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.maxima import Maxima
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Target
from lifetest_core.studies.frequentist import best_maxima

FAILURES = (3, 5, 10, 20, 50)
TESTS, PROFILE_TESTS, RESAMPLES, SEED = 1_000, 10_000, 399, 1
GOAL, Z = 0.935, 1.6449
HOLDING_RUN = 40
COMPOSITE_FAILURES, COMPOSITE_TESTS, COMPOSITE_RESAMPLES = (20, 60), 500, 199


class Shares(NamedTuple):
    """Of the `tests` that have an estimate, those in which each bound holds."""

    lower: float
    upper: float
    tests: int

    def __str__(self) -> str:
        error = np.sqrt(GOAL * (1 - GOAL) / self.tests)
        texts = ((f"{100 * share:.1f}", share < GOAL - 2 * error) for share in (self.lower, self.upper))
        return " / ".join(f"**{text}**" if short else text for text, short in texts)


@quiet
def simulated(design: Design, tests: int) -> Maxima:
    experiment = design.experiment
    blocks = design.run(tests, np.random.default_rng(SEED))
    maxima = best_maxima(Likelihood(experiment.space, blocks), experiment.working)
    return maxima.take(np.flatnonzero(maxima.found))


@quiet
def roots_at_truth(design: Design, maxima: Maxima, target: Target) -> tuple[float, np.ndarray]:
    """The true value, and for each test the root there: the lower it is, the more the test overestimates."""
    quantity, truth = quantity_of(design.experiment.space, target), design.experiment.working
    roots = signed_roots(maxima, quantity, truth)
    return float(quantity.values(truth)), roots if quantity.link.rising else -roots


def misses(design: Design, maxima: Maxima, target: Target, side: str, resamples: int) -> int:
    """Bounds are worked out for the tests that err most toward this side, until a long run of them holds."""
    true, roots = roots_at_truth(design, maxima, target)
    missed = run = 0
    for member in np.argsort(roots if side == "lower" else -roots).tolist():
        data = replace(data_of([block.take(member) for block in maxima.likelihood.blocks]), plan=design.declared)
        try:
            bound = lt.fit(data, design.model).interval(target, "auto", 0.95, side, resamples, seed=member)
        except lt.NoEstimateError:  # no bound is claimed
            continue
        holds = bound.lower <= true <= bound.upper
        missed, run = missed + (not holds), (run + 1) * holds
        if run == HOLDING_RUN:
            break
    return missed


def by_auto(title: str, failures: int) -> list[Shares]:
    design, plain = (DESIGNS | COMPOSITE_DESIGNS)[title](failures), title in DESIGNS
    maxima = simulated(design, TESTS if plain else COMPOSITE_TESTS)
    resamples = RESAMPLES if plain else COMPOSITE_RESAMPLES
    tests = len(maxima.x)
    missed = [
        [misses(design, maxima, target, side, resamples) for side in ("lower", "upper")]
        for target in design.targets.values()
    ]
    return [Shares(1 - lower / tests, 1 - upper / tests, tests) for lower, upper in missed]


def by_profile(title: str, failures: int) -> float:
    """The share of the bound that holds least often."""
    design = DESIGNS[title](failures)
    maxima = simulated(design, PROFILE_TESTS)
    roots = np.array([roots_at_truth(design, maxima, target)[1] for target in design.targets.values()])
    return float(min((roots > -Z).mean(axis=1).min(), (roots < Z).mean(axis=1).min()))


def auto_lines(title: str) -> Iterator[list[object]]:
    columns, tests = (FAILURES, TESTS) if title in DESIGNS else (COMPOSITE_FAILURES, COMPOSITE_TESTS)
    cells = Parallel(n_jobs=-1)(delayed(by_auto)(title, failures) for failures in columns)
    for place, name in enumerate((DESIGNS | COMPOSITE_DESIGNS)[title](columns[0]).targets):
        yield [title, name, *(cell[place] for cell in cells)]
    if min(cell[0].tests for cell in cells) < 0.99 * tests:
        yield ["", "*tests with an estimate*", *(f"*{cell[0].tests:,}*" for cell in cells)]


def profile_lines(title: str) -> Iterator[list[object]]:
    switch = FAILURES_PER_SQUARED_PARAMETER * len(DESIGNS[title](FAILURES[0]).experiment.space.free) ** 2
    *shares, last = Parallel(n_jobs=-1)(delayed(by_profile)(title, failures) for failures in (*FAILURES, switch))
    yield [title, *(f"{100 * share:.1f}" for share in shares), f"{100 * last:.1f} at {switch}"]


def main(*names: str) -> None:
    lines, header, designs = auto_lines, ["Design", "Bound on", *map(str, FAILURES)], DESIGNS
    if names[:1] == ("composite",):
        header, designs, names = [*header[:2], *map(str, COMPOSITE_FAILURES)], COMPOSITE_DESIGNS, names[1:]
    if names[:1] == ("profile",):
        lines, header, names = profile_lines, ["Design", *map(str, FAILURES), "Where `auto` switches"], names[1:]
    print(markdown(header, []))
    for title in (title for title in designs if not names or any(name in title for name in names)):
        print("\n".join(markdown(header, lines(title)).splitlines()[2:]), flush=True)


if __name__ == "__main__":
    from benchmarks.coverage import main as importable_main  # so that worker processes find its functions by name

    importable_main(*sys.argv[1:])
