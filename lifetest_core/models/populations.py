"""Lives made of parts, as a `Model` is given them in place of a family's name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import cast

from lifetest_core.errors import DataError
from lifetest_core.families import FAMILIES, family_name
from lifetest_core.families.composite.competing import Competing
from lifetest_core.families.composite.defective import WithDefectiveShare
from lifetest_core.families.composite.mixture import Mixed
from lifetest_core.families.composite.threshold import WithThreshold
from lifetest_core.families.family import Family
from lifetest_core.families.formula.spec import Formula
from lifetest_core.formatting import listed
from lifetest_core.input_limits import MAX_GROUPS

Plain = str | Formula


def plain_family(given: Plain) -> Family:
    return given.family if isinstance(given, Formula) else FAMILIES[given]


def _part(name: object) -> Plain:
    if isinstance(name, Formula):
        return name
    if isinstance(name, Population):
        raise DataError(
            "Modes, mixtures, defective shares and thresholds are made of plain families, not of each other."
        )
    family = FAMILIES[family_name(name)]
    if family.negative_lives:
        raise DataError(
            f"{family.title} allows negative lives, so it cannot be a part. Choose a family that starts at 0."
        )
    return family.name


def _two_or_three(names: object, what: str) -> tuple[Plain, ...]:
    if isinstance(names, str) or not isinstance(names, Sequence) or not 2 <= len(names) <= 3:
        raise DataError(f'{what} two or three families, as in ["weibull", "weibull"].')
    return tuple(map(_part, names))


@dataclass(frozen=True)
class Modes:
    """Independent competing causes of failure, each with its own parameters, such as "shape[seal]", and acceleration.

    `families` is one for every mode in the data, or one for each mode by name. Where no mode was recorded it is a
    list, and the modes are numbered from 1.
    """

    families: Plain | Mapping[str, Plain] | Sequence[Plain]

    def __post_init__(self) -> None:
        given = self.families
        if isinstance(given, Mapping):
            if not 0 < len(given) <= MAX_GROUPS or not all(isinstance(mode, str) and mode for mode in given):
                raise DataError(
                    f'Name from 1 to {MAX_GROUPS} modes, as in {{"seal": "weibull", "shaft": "lognormal"}}.'
                )
            object.__setattr__(self, "families", {mode: _part(name) for mode, name in given.items()})
        elif isinstance(given, Plain | Population):
            object.__setattr__(self, "families", _part(given))
        else:
            object.__setattr__(self, "families", _two_or_three(given, "Modes that were not recorded need"))

    def __hash__(self) -> int:
        return hash(frozenset(self.families.items()) if isinstance(self.families, Mapping) else self.families)

    def composed(self, modes: Sequence[str] | None = None) -> Family:
        """For data that names these `modes`. Without them, as far as it is known without the data."""
        given = self.families
        if isinstance(given, tuple):
            return Competing(
                [plain_family(name) for name in given], [str(n + 1) for n in range(len(given))], recorded=False
            )
        if modes is not None and not modes:
            raise DataError(
                'The data names no failure modes. Give it a mode column, or give a list such as Modes(["weibull", '
                '"weibull"]) for modes that were not recorded.'
            )
        named = given if isinstance(given, Mapping) else dict.fromkeys(modes or ["mode"], cast(Plain, given))
        if missing := [mode for mode in modes or () if mode not in named]:
            raise DataError(f"The data has the mode {listed(map(repr, missing))}, for which the model names no family.")
        return Competing([plain_family(name) for name in named.values()], list(named), recorded=True)


@dataclass(frozen=True)
class Mixture:
    """Two or three subpopulations, numbered from 1 in the order of their median lives: "shape[1]", "share[1]"."""

    families: Sequence[Plain]

    def __post_init__(self) -> None:
        object.__setattr__(self, "families", _two_or_three(self.families, "A mixture needs"))

    def composed(self, modes: Sequence[str] | None = None) -> Family:
        return Mixed([plain_family(name) for name in self.families])


@dataclass(frozen=True)
class Defective:
    """Only a `share` of the units ever fail, and their lives have this `family`."""

    family: Plain

    def __post_init__(self) -> None:
        object.__setattr__(self, "family", _part(self.family))

    def composed(self, modes: Sequence[str] | None = None) -> Family:
        return WithDefectiveShare(plain_family(self.family))


@dataclass(frozen=True)
class Threshold:
    """No unit fails before the `threshold`, and the time from then on has this `family`."""

    family: Plain

    def __post_init__(self) -> None:
        object.__setattr__(self, "family", _part(self.family))

    def composed(self, modes: Sequence[str] | None = None) -> Family:
        return WithThreshold(plain_family(self.family))


Population = Modes | Mixture | Defective | Threshold
