"""Where bounds hold less often than they claim, as measured in docs/validation.md."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lifetest_core.formatting import counted, listed
from lifetest_core.inference.intervals.auto_switch import scarcest_failures

if TYPE_CHECKING:
    from lifetest_core.inference.maximising.likelihood import Likelihood

_FEWEST, _FEWEST_PER_SQUARED_PARAMETER, _FEWEST_PER_CONDITION = 20, 10, 10
_FEWEST_BY_A_BOUNDARY = 10


def shortfall(likelihood: Likelihood, failures: int, method: str) -> str:
    """Why bounds by this method, which is not "auto", may hold less often than they claim. Or nothing."""
    space, evidence = likelihood.space, counted(failures, "failure")
    if method == "calibrated":
        bounded = [name for name in space.free if space.parameters[name].boundary_sign]
        if failures >= _FEWEST_BY_A_BOUNDARY or not bounded:
            return ""
        return (
            f"With {evidence}, and {listed(bounded)} able to lie on the edge of the valid range, even calibrated "
            "bounds may hold less often than they claim: a 95% bound in about 92% of tests."
        )
    if failures >= max(_FEWEST, _FEWEST_PER_SQUARED_PARAMETER * len(space.free) ** 2):
        if (scarcest := scarcest_failures(likelihood)) >= _FEWEST_PER_CONDITION:
            return ""
        evidence = f"only {counted(scarcest, 'failure')} to compare the conditions by"
    return f"With {evidence}, bounds by this method hold less often than they claim. Calibrated ones correct for this."
