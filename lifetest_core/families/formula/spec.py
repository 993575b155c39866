"""A distribution as text, as a `Model` is given it in place of a family's name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from lifetest_core.errors import DataError
from lifetest_core.families import spelled
from lifetest_core.families.formula.family import MAX_TITLE, FormulaFamily
from lifetest_core.families.formula.ready import READY
from lifetest_core.input_limits import number, one_of

KINDS = ("reliability", "cdf", "cumulative_hazard")


@dataclass(frozen=True)
class Formula:
    """One of `reliability`, `cdf` and `cumulative_hazard`, as text in the time t, such as "exp(-a*t - b*t^2)".

    Every other name is a parameter, which is positive unless `real` lists it. `start` gives values to search from,
    besides those that are found from the data.
    """

    reliability: str | None = None
    cdf: str | None = None
    cumulative_hazard: str | None = None
    real: Sequence[str] = ()
    start: Mapping[str, float] | None = None
    title: str | None = None

    def __post_init__(self) -> None:
        texts = [text for kind in KINDS if (text := getattr(self, kind)) is not None]
        if len(texts) != 1 or not isinstance(texts[0], str):
            raise DataError('Give one of reliability, cdf and cumulative_hazard as text, as in cdf="1 - exp(-a*t)".')
        real = [self.real] if isinstance(self.real, str) else self.real or ()
        if not isinstance(real, Sequence) or not all(isinstance(name, str) for name in real):
            raise DataError('real must list the parameters that can be negative, as in ["mu"].')
        if not isinstance(self.start, Mapping | None):
            raise DataError('start must map parameters to values, as in {"a": 2}.')
        if not isinstance(self.title, str | None) or len(self.title or "") > MAX_TITLE:
            raise DataError(f"The title of a formula must be text of at most {MAX_TITLE} characters.")
        start = {name: number(f"The start of {name}", value) for name, value in (self.start or {}).items()}
        object.__setattr__(self, "real", tuple(sorted(set(real))))
        object.__setattr__(self, "start", start or None)
        object.__setattr__(self, "title", " ".join((self.title or "").split()) or None)
        _family(self)  # refuses what is no distribution

    def __hash__(self) -> int:
        return hash((self.kind, self.text, self.real, frozenset((self.start or {}).items()), self.title))

    @property
    def kind(self) -> str:
        return next(kind for kind in KINDS if getattr(self, kind) is not None)

    @property
    def text(self) -> str:
        return getattr(self, self.kind)

    @property
    def family(self) -> FormulaFamily:
        return _family(self)

    @classmethod
    def ready(cls, name: str) -> Formula:
        """One from the literature, such as "chen"."""
        return cls(**READY[one_of("A ready formula", spelled(name), READY)])


_family = lru_cache(128)(FormulaFamily)
