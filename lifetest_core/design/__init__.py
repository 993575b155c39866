"""Planning a test: what a design would teach, and the best one."""

from lifetest_core.design.demonstrations import Demonstration, MtbfDemonstration, demonstration, mtbf_demonstration
from lifetest_core.design.expected.assessment import Assessment, assess
from lifetest_core.design.optimisers.public_functions import (
    best_allocation,
    best_change_time,
    best_removals,
    best_stress_levels,
    fewest_units,
)

__all__ = [
    "Assessment",
    "Demonstration",
    "MtbfDemonstration",
    "assess",
    "best_allocation",
    "best_change_time",
    "best_removals",
    "best_stress_levels",
    "demonstration",
    "fewest_units",
    "mtbf_demonstration",
]
