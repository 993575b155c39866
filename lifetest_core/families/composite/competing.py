"""Independent failure modes that compete: a unit fails by whichever comes first."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lifetest_core.autodiff import Value, logsumexp
from lifetest_core.families.composite.parts import FamilyOfParts
from lifetest_core.families.family import Family, solved_log_time
from lifetest_core.formatting import listed


class Competing(FamilyOfParts):
    """At use conditions. Modes that are not `recorded` are told apart by their shapes alone."""

    name, formula = "modes", r"R(t) = \prod_j R_j(t)"
    ordering_hazard = 0.01

    def __init__(self, parts: Sequence[Family], labels: Sequence[str], recorded: bool) -> None:
        super().__init__(parts, labels)
        self.recorded, self.can_spike = recorded, not recorded
        titles = [part.title for part in parts]
        if len(set(titles)) == 1:
            self.title = (
                f"{titles[0]} for each failure mode" if recorded else f"{len(parts)} competing {titles[0]} modes"
            )
        else:
            named = (f"{title} for {label}" for title, label in zip(titles, labels, strict=True))
            self.title = f"Competing modes: {listed(named if recorded else titles)}"
        if not recorded:
            self.limit_note = (
                "The data shows no separate modes: the likelihood has no regular peak, only one mode fading away or "
                "collapsing on a few failures. Use one family, or record the mode of each failure."
            )

    def is_ordered_pair(self, first: Family, second: Family) -> bool:
        return not self.recorded and first is second

    def hazards(self, s: Value, *working: Value) -> tuple[Value, Value]:
        log_rates, hazards = zip(*(part.hazards(s, *own) for part, own in self.split(working)), strict=True)
        return logsumexp(log_rates), sum(hazards)

    def log_time(self, hazard: Value, *working: Value) -> np.ndarray:
        early, late = (
            np.minimum.reduce(np.broadcast_arrays(*(part.log_time(reached, *own) for part, own in self.split(working))))
            for reached in (hazard / len(self.parts), hazard)
        )
        return solved_log_time(lambda s: self.hazards(s, *working), hazard, early, late)

    def part_log_densities(self, s: np.ndarray, *working: Value) -> list[np.ndarray]:
        return [part.hazards(s, *own)[0] for part, own in self.split(working)]
