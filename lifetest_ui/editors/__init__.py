"""Editors for the parts of an analysis. Each takes a key and the present value, and returns the edited one.

An editor draws all its inputs before it raises DataError for values that make no sense together.
"""

from lifetest_ui.editors.model import model_input
from lifetest_ui.editors.plan import plan_input
from lifetest_ui.editors.planned_test import PlannedTest, arms_input, arms_of, planned_test_input
from lifetest_ui.editors.scope import Scope, Start, starts_for
from lifetest_ui.editors.true_values import starting_truth, truth_input, typical_life

__all__ = [
    "Scope",
    "Start",
    "PlannedTest",
    "arms_input",
    "arms_of",
    "model_input",
    "plan_input",
    "starting_truth",
    "starts_for",
    "planned_test_input",
    "truth_input",
    "typical_life",
]
