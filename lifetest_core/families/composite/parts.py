"""What failure modes and mixtures share: several labelled families, and a reliability with no closed inverse."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, combinations

import numpy as np

from lifetest_core.autodiff import Value, value_of
from lifetest_core.families.family import Family, Parameter


def labelled(parameter: Parameter, label: str) -> Parameter:
    """Such as shape[seal]."""
    power = parameter.time_power
    return replace(
        parameter,
        name=f"{parameter.name}[{label}]",
        time_power=f"{power}[{label}]" if isinstance(power, str) else power,
    )


class FamilyOfParts(Family):
    """Its working parameters are those of each part in turn, and then any of its own."""

    ordering_hazard: float  # parts without names are ordered by the time at which they reach this

    def __init__(self, parts: Sequence[Family], labels: Sequence[str]) -> None:
        self.parts, self.labels = tuple(parts), tuple(labels)
        self.parameters = tuple(
            labelled(parameter, label)
            for part, label in zip(parts, labels, strict=True)
            for parameter in part.parameters
        )
        self.unit_note = next((part.unit_note for part in parts if part.unit_note), "")
        self._ends = list(accumulate(len(part.parameters) for part in parts))

    def split(self, working: Sequence[Value]) -> list[tuple[Family, Sequence[Value]]]:
        """Each part with its own parameters."""
        return [
            (part, working[end - len(part.parameters) : end]) for part, end in zip(self.parts, self._ends, strict=True)
        ]

    def is_ordered_pair(self, first: Family, second: Family) -> bool:
        return True

    def in_order(self, *working: Value) -> np.ndarray | bool:
        times = [(part, part.log_time(self.ordering_hazard, *map(value_of, own))) for part, own in self.split(working)]
        ordered: np.ndarray | bool = True
        for (first, early), (second, late) in combinations(times, 2):
            if self.is_ordered_pair(first, second):
                ordered = ordered & (early <= late)
        return ordered

    def part_log_densities(self, s: np.ndarray, *working: Value) -> list[np.ndarray]:
        """Of a failure at e^s through each part, up to a term that they share."""
        raise NotImplementedError
