"""Editors for the parts of an analysis. Each takes a key and the present value, and returns the edited one.

An editor draws all its inputs before it raises DataError for values that make no sense together.
"""

from lifetest_ui.inputs.experiment import Trial, arms_input, arms_of, trial_input
from lifetest_ui.inputs.model import family_input, model_input
from lifetest_ui.inputs.plan import plan_input
from lifetest_ui.inputs.scope import Scope, Start, starts_for
from lifetest_ui.inputs.truth import starting_truth, truth_input, typical_life

__all__ = [
    "Scope",
    "Start",
    "Trial",
    "arms_input",
    "arms_of",
    "family_input",
    "model_input",
    "plan_input",
    "starting_truth",
    "starts_for",
    "trial_input",
    "truth_input",
    "typical_life",
]
