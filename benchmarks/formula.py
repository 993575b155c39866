"""Burr XII typed as a formula, against the built-in family, on system A."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import lifetest_core as lt
from benchmarks._measuring import check_agreement, duration, markdown, system_a_fit, timed, verdict

MOST = 5
BURR: dict[str, Any] = {
    "reliability": "(1 + t^alpha)^-beta",
    "cdf": "1 - (1 + t^alpha)^-beta",
    "cumulative_hazard": "beta*ln(1 + t^alpha)",
}


def jobs(system: lt.Fit) -> dict[str, tuple[Callable[[lt.Model], Any], float]]:
    """Each with the relative tolerance of its answer."""
    data, truth, b10 = system.data, dict(system.estimates), lt.Quantile(0.1)
    priors = dict.fromkeys(truth, lt.priors.Gamma(2, 1))
    large = lt.simulate(system.model, truth, lt.schemes.TypeII(50_000, 40_000))

    def study(model: lt.Model) -> Any:
        return (
            lt.study(model, truth, data.plan, targets=list(truth), replicates=1000, workers=1).table["mean"].to_numpy()
        )

    return {
        "A fit of 80 units": (lambda model: lt.fit(data, model).loglik, 1e-9),
        "A fit of 100,000 units": (lambda model: lt.fit(large, model).loglik, 1e-9),
        "A fit and a profile interval of B10": (lambda model: lt.fit(data, model).interval(b10).lower, 1e-5),
        "A fit and a bootstrap of 1,999": (lambda model: lt.fit(data, model).interval(b10, "percentile").lower, 1e-4),
        "A posterior of 10,000 draws, and B10": (lambda model: lt.posterior(data, model, priors).estimate(b10), 0.02),
        "A posterior, and the mean life": (
            lambda model: lt.posterior(data, model, priors).interval(lt.Mean(), "equal").lower,
            0.02,
        ),
        "A study of 1,000 tests": (study, 1e-4),
    }


def main() -> None:
    system, lines = system_a_fit(), []
    for what, (job, tolerance) in jobs(system).items():
        repeats = 21 if "80" in what else 3
        built_in, ratios = timed(job, repeats, lambda: system.model), []
        for kind, text in BURR.items():
            model = replace(system.model, family=lt.Formula(**{kind: text}))
            typed = timed(job, repeats, partial(replace, model))
            check_agreement(what, built_in.answer, typed.answer, tolerance)
            ratios.append(typed.seconds / built_in.seconds)
        lines.append(
            [what, duration(built_in.seconds), *(f"{ratio:.1f}" for ratio in ratios), verdict(max(ratios) <= MOST)]
        )
    print(markdown(["Job", "Built in", "As R, times that", "As F", "As H", f"Within {MOST} times"], lines))
    titles = count()
    reading = timed(lambda: lt.Formula(BURR["reliability"], title=str(next(titles))), 9)
    print(f"Reading and checking the formula, once in a process: {duration(reading.seconds)}")
