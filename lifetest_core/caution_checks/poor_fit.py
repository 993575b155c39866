"""Tests that reject the model."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from lifetest_core.caution_checks.caution import Case, Doubt
from lifetest_core.caution_checks.large_data import merged
from lifetest_core.data.subsample import sampled
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import counted, p_equals
from lifetest_core.inference.fit import Fit, fit
from lifetest_core.inference.model_checks.goodness_of_fit import TESTS, goodness_of_fit
from lifetest_core.inference.model_checks.ratio_tests import COMMON_SHAPE, RELATION_FITS, likelihood_ratio_tests

REJECTED = 0.01
_RESAMPLES, _MOST_FAILURES = 499, 1_000
_ASSUMPTIONS = {
    RELATION_FITS: (
        "Lack of fit: the lives at the tested levels stray from the life-stress relation ({p}), on which results at "
        "use conditions rest. Look for a level at which units fail in another way, or try another relation."
    ),
    COMMON_SHAPE: (
        "The shape of the life distribution seems to differ between the stress levels ({p}), though the model takes "
        "it to be the same. The stress may change the way that units fail."
    ),
}
_ASSUMPTION_REJECTED = 0.025  # for each of the two


class _Verdict(NamedTuple):
    test: str
    p_value: float
    units: int
    tied: bool


def _harsher_test(fitted: Fit, seed: int) -> _Verdict | None:
    data = sampled(fitted.data, _MOST_FAILURES, seed)
    try:
        # A fit of its own, since a fit keeps only one set of resamples. Merged rows would distort the statistics.
        table = goodness_of_fit(fit(data, fitted.model), _RESAMPLES, seed)
    except (DataError, NoEstimateError):
        return None
    lowest = table[: len(TESTS)].sort_values("p_value").iloc[0]
    return _Verdict(lowest["test"], lowest["p_value"], data.units, "tied" in lowest["note"])


def poor_fit(case: Case) -> Iterator[Doubt]:
    verdict = case.fit and case.slowly("Testing the fit", _harsher_test, case.fit, case.seed)
    if not verdict or not verdict.p_value <= REJECTED:
        return
    sample = f" on a random {counted(verdict.units, 'unit')}" if verdict.units < case.data.units else ""
    relation = "≤" if verdict.p_value < 1.5 / _RESAMPLES else "="
    yield Doubt(
        f"This model does not fit the data: the {verdict.test} test{sample} rejects it (p {relation} "
        f"{verdict.p_value:.3f}), so its estimates and limits may be far off. Compare other families, and look at the "
        f"probability plot for a bend."
        + " Many failure times are tied: if they were rounded, give them as intervals."
        * verdict.tied
    )


def _assumption_tests(fitted: Fit) -> dict[str, float]:
    data = merged(fitted.data)
    try:
        table = likelihood_ratio_tests(fitted if data is fitted.data else fit(data, fitted.model))
    except NoEstimateError:
        return {}
    return dict(zip(table["hypothesis"], table["p_value"], strict=True))


def stress_model(case: Case) -> Iterator[Doubt]:
    if case.fit is None or not case.space.stress_names:
        return
    for hypothesis, chance in case.slowly("Testing assumptions", _assumption_tests, case.fit).items():
        if hypothesis in _ASSUMPTIONS and chance < _ASSUMPTION_REJECTED:
            yield Doubt(_ASSUMPTIONS[hypothesis].format(p=p_equals(chance)))
