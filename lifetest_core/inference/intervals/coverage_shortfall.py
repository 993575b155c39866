"""Which interval method holds for a data set, as measured in docs/validation.md."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lifetest_core.formatting import counted
from lifetest_core.models.targets import Target

if TYPE_CHECKING:
    from lifetest_core.inference.fit import Fit


def shortfall(fitted: Fit, target: Target | None, method: str) -> str:
    """Why bounds by this method may hold less often than they claim, or nothing."""
    if method in ("auto", "calibrated") or fitted.data.failures >= 20:
        return ""
    return (
        f"With {counted(fitted.data.failures, 'failure')}, bounds by this method hold less often than they claim. "
        f"Calibrated ones correct for this."
    )
