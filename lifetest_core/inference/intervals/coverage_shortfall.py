"""Where bounds hold less often than they claim, as measured in docs/validation.md."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lifetest_core.formatting import counted
from lifetest_core.inference.intervals.auto_switch import scarcest_failures

if TYPE_CHECKING:
    from lifetest_core.inference.maximising.likelihood import Likelihood

_FEWEST, _FEWEST_PER_SQUARED_PARAMETER, _FEWEST_PER_CONDITION = 20, 10, 10


def shortfall(likelihood: Likelihood, failures: int, method: str) -> str:
    """Why bounds by this method, which is not "auto", may hold less often than they claim. Or nothing."""
    if method == "calibrated":
        return ""
    evidence = counted(failures, "failure")
    if failures >= max(_FEWEST, _FEWEST_PER_SQUARED_PARAMETER * len(likelihood.space.free) ** 2):
        if (scarcest := scarcest_failures(likelihood)) >= _FEWEST_PER_CONDITION:
            return ""
        evidence = f"only {counted(scarcest, 'failure')} to compare the conditions by"
    return f"With {evidence}, bounds by this method hold less often than they claim. Calibrated ones correct for this."
