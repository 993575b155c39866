"""Profile and bootstrap intervals. Each run gets a fresh fit, since both libraries keep what they have worked out."""

import tracemalloc

import numpy as np
import surpyval

import lifetest_core as lt
from benchmarks import _measuring as measuring
from benchmarks._measuring import check_agreement, print_ratio, print_time, system_a_fit, timed

B10 = lt.Quantile(0.1)
TIMES, FAILED = measuring.weibull_sample(50)


def our_fit() -> lt.Fit:
    return lt.fit(measuring.life_data(TIMES, FAILED), lt.Model("weibull"))


def their_fit() -> object:
    return surpyval.Weibull.fit(TIMES, 1 - FAILED)


def profile() -> None:
    ours = timed(lambda fit: fit.interval(B10), 51, our_fit)
    theirs = timed(lambda fit: fit.quantile_cb(0.1, method="lr").ravel(), 5, their_fit)
    check_agreement("SurPyval", [ours.answer.lower, ours.answer.upper], theirs.answer, 1e-3)
    print_ratio("Profile interval for B10", ours.seconds, "SurPyval", theirs.seconds, 25)


def bootstrap() -> None:
    ours = timed(lambda fit: fit.interval(B10, "percentile", replicates=1000), 21, our_fit)
    theirs = timed(
        lambda fit: fit.quantile_cb(0.1, method="bootstrap", n_boot=1000, random_state=0).ravel(), 1, their_fit
    )
    # The resamples differ, and so do the rules that turn them into limits.
    check_agreement("SurPyval", [ours.answer.lower, ours.answer.upper], theirs.answer, 0.15)
    print_ratio("1,000 bootstrap fits", ours.seconds, "SurPyval", theirs.seconds, 500)


def peak_megabytes(replicates: int) -> float:
    fit = system_a_fit()
    tracemalloc.start()
    fit.interval(B10, "percentile", replicates=replicates)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def system_a() -> None:
    percentile = timed(lambda fit: fit.interval(B10, "percentile", replicates=2000), 9, system_a_fit)
    calibrated = timed(lambda fit: fit.interval(B10, "calibrated"), 9, system_a_fit)
    expected = system_a_fit().interval(B10)
    for name, (_, found) in {"percentile": percentile, "calibrated": calibrated}.items():
        check_agreement(f"Profile and {name}", [expected.lower, expected.upper], [found.lower, found.upper], 0.15)
    print_time("2,000 bootstrap fits of system A, 80 units", percentile.seconds, 0.2)
    print_time("A calibrated interval for its B10", calibrated.seconds, 0.5)
    few, many = peak_megabytes(5_000), peak_megabytes(100_000)
    print(
        f"Peak memory: {few:.0f} MB for 5,000 resamples and {many:.0f} MB for 100,000, or "
        f"{(many - few) / 0.095:.0f} bytes for each one more, which is its estimates and their covariance"
    )


def young_fleet() -> lt.Fit:
    """1,703 units at 19 ages, most of them young: the first simulated fleet in which just 6 have failed."""
    rng, ages = np.random.default_rng(0), np.linspace(50, 2050, 19)
    units = 1 + rng.multinomial(1703 - 19, np.diff(np.linspace(1, 0, 20) ** 3) * -1)
    ends = np.repeat(ages, units)
    while ((lives := 12_000 * rng.weibull(2, len(ends))) <= ends).sum() != 6:
        pass
    rows, count = np.unique(
        [np.minimum(lives, ends), np.where(lives <= ends, lives, np.inf)], axis=1, return_counts=True
    )
    return lt.fit(lt.LifeData(rows[0], rows[1], count), lt.Model("weibull"))


def calibrated_fleet() -> None:
    seconds, found = timed(lambda fit: fit.interval(B10, "calibrated"), 5, young_fleet)
    if not 0 < found.lower < found.estimate < found.upper:
        raise SystemExit(f"The fleet's interval does not hold its estimate: {found}.")
    print_time("A two-sided calibrated B10 for a fleet of 1,703 units with 6 failures", seconds, 1)


def main() -> None:
    profile()
    bootstrap()
    system_a()
    calibrated_fleet()
