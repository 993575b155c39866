"""The priors of the published systems."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lifetest_core.bayes.priors import Gamma, Reciprocal
from lifetest_core.models.parameter_space import ParameterSpace


@dataclass(frozen=True)
class PriorPreset:
    """A name such as "alpha" stands for every group's alpha."""

    families: tuple[str, ...]
    priors: Mapping[str, Any]
    note: str

    def suits(self, space: ParameterSpace) -> bool:
        needed = [part for prior in self.priors.values() for part in vars(prior).values() if isinstance(part, str)]
        return space.family.name in self.families and all(name in space.free for name in needed)

    def for_model(self, space: ParameterSpace) -> dict[str, Any]:
        """The priors of those parameters that the model estimates, under its own names."""
        return {name: self.priors[stem] for name in space.free if (stem := name.partition("[")[0]) in self.priors}


_NEAR_ONE = "They suit times of about 1."

A_FIRST = PriorPreset(
    ("burr12",),
    {"alpha": Gamma(2, 1), "beta": Gamma(1, 1), "factor": Reciprocal()},
    f"Gamma priors on alpha and beta, and 1/x on the factor. {_NEAR_ONE}",
)
A_SECOND = PriorPreset(("burr12",), {"alpha": Gamma(1.5, 1), "beta": Gamma(2, 1), "factor": Reciprocal()}, A_FIRST.note)
B_VAGUE = PriorPreset(
    ("burr12",),
    {"alpha": Reciprocal(), "beta": Reciprocal(), "factor": Reciprocal()},
    "The published priors are vague, but their exact form is not at hand: this uses 1/x for each parameter.",
)
C_INDEPENDENT = PriorPreset(
    ("linear_exponential",),
    {"a": Gamma(1, 1.2), "b": Gamma(1, 0.9), "factor": Reciprocal(lower=1)},
    f"Exponential priors on a and b, and 1/x on a factor above 1. {_NEAR_ONE}",
)
C_DEPENDENT = PriorPreset(
    ("linear_exponential",),
    {"a": Gamma(0.65, 1 / 1.1), "b": Gamma(0.95, "a"), "factor": Reciprocal(lower=1)},
    f"Gamma priors, in which the rate of b is a, and 1/x on a factor above 1. {_NEAR_ONE}",
)
E_GAMMA = PriorPreset(
    ("gumbel2",),
    {"alpha": Gamma(2, 2), "beta": Gamma(2, 1)},
    "Independent gamma priors, as published. Their shapes and rates are an illustration, not the paper's.",
)
E_VAGUE = PriorPreset(
    ("gumbel2",),
    {"alpha": Reciprocal(), "beta": Reciprocal()},
    "The paper sets the gamma shapes to 0. Here the rates are 0 as well, so each prior is 1/x.",
)

PRIOR_PRESETS = {
    "Gamma, first set (A)": A_FIRST,
    "Gamma, second set (A)": A_SECOND,
    "Vague (B)": B_VAGUE,
    "Independent (C)": C_INDEPENDENT,
    "Dependent (C)": C_DEPENDENT,
    "Gamma (E)": E_GAMMA,
    "Non-informative (E)": E_VAGUE,
}
