"""A mixture of subpopulations: each unit belongs to one of them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lifetest_core.autodiff import Value, exp, expm1, log, log1p, logsumexp, value_of, where
from lifetest_core.families.composite.parts import FamilyOfParts
from lifetest_core.families.family import Family, Parameter, solved_log_time
from lifetest_core.formatting import listed


class Mixed(FamilyOfParts):
    """The parts are in the order of their median lives. The last has whatever share the others leave."""

    name, formula = "mixture", r"R(t) = \sum_j \text{share}_j \, R_j(t)"
    ordering_hazard, can_spike = float(np.log(2)), True
    limit_note = (
        "The data shows no such subpopulations: the likelihood has no regular peak, only a part that fades away, never "
        "fails, or collapses on a few failures. Use one family, fewer parts or a defective share. If the parts have "
        "different families, the first must have the shorter median life."
    )

    def __init__(self, parts: Sequence[Family]) -> None:
        super().__init__(parts, [str(number) for number in range(1, len(parts) + 1)])
        self.title = f"Mixture of {listed(part.title for part in parts)}"
        shares = (Parameter(f"share[{n}]", f"The share of units in part {n}", "share") for n in self.labels[:-1])
        self.parameters += tuple(shares)

    def log_shares(self, working: Sequence[Value]) -> list[Value]:
        given = list(working[1 - len(self.parts) :])
        return [*given, log(1 - sum(map(exp, given)))]

    def hazards(self, s: Value, *working: Value) -> tuple[Value, Value]:
        log_rates, hazards = zip(*(part.hazards(s, *own) for part, own in self.split(working)), strict=True)
        log_shares = self.log_shares(working)
        surviving = [log_share - hazard for log_share, hazard in zip(log_shares, hazards, strict=True)]
        hazard = -logsumexp(surviving)
        if np.any(early := value_of(hazard) < 1e-4):  # there the sum of reliabilities has lost its digits
            failed = sum(exp(log_share) * expm1(-own) for log_share, own in zip(log_shares, hazards, strict=True))
            hazard = where(early, -log1p(failed), hazard)
        return logsumexp([a + b for a, b in zip(log_rates, surviving, strict=True)]) + hazard, hazard

    def log_time(self, hazard: Value, *working: Value) -> np.ndarray:
        times = np.broadcast_arrays(*(part.log_time(hazard, *own) for part, own in self.split(working)))
        return solved_log_time(lambda s: self.hazards(s, *working), hazard, np.min(times, 0), np.max(times, 0))

    def log_mean(self, *working: Value) -> Value | None:
        means = [part.log_mean(*own) for part, own in self.split(working)]
        if any(mean is None for mean in means):
            return None
        return logsumexp([log_share + mean for log_share, mean in zip(self.log_shares(working), means, strict=True)])

    def tail_index(self, *working: Value) -> np.ndarray:
        return np.min(np.broadcast_arrays(*(part.tail_index(*own) for part, own in self.split(working))), axis=0)

    def part_log_densities(self, s: np.ndarray, *working: Value) -> list[np.ndarray]:
        own = (part.hazards(s, *own) for part, own in self.split(working))
        return [share + rate - hazard for share, (rate, hazard) in zip(self.log_shares(working), own, strict=True)]
