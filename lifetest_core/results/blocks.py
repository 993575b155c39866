"""What results are made of. A page, the HTML report and the workbook each draw the same blocks in their own way.

All text is plain text.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from lifetest_core.caution_checks.caution import Caution
from lifetest_core.formatting import chance

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

NO_VALUE = "–"
TO_COME = "…"


@dataclass(frozen=True)
class Answer:
    """The sentence that results lead with."""

    text: str


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Caption:
    text: str


@dataclass(frozen=True)
class Facts:
    """A few lines, each under its label."""

    lines: Mapping[str, str]


@dataclass(frozen=True)
class Notes:
    """A `serious` note is a reason not to rely on what follows."""

    messages: Sequence[str]
    serious: bool = False


@dataclass(frozen=True)
class Cautions:
    """`about` is the title of their target. If `pending`, some checks are still to be made."""

    found: Sequence[Caution]
    about: str = ""
    pending: bool = False


@dataclass(frozen=True)
class Charts:
    """Side by side where there is room. The keys are unique among all results."""

    figures: Mapping[str, go.Figure]


@dataclass(frozen=True)
class Table:
    """`title` is unique among all results. Numbers show by `digits`, unless `formats` names their column.

    `halves` are the columns of two narrower tables, in which a page shows it so that it fits a phone.
    """

    title: str
    frame: pd.DataFrame
    formats: Mapping[str, Callable[[float], str]] = field(default_factory=dict)
    halves: Sequence[Sequence[str]] = ()

    @property
    def writers(self) -> dict[str, Callable[[float], str]]:
        return {name: self.formats.get(name, digits) for name in self.frame.columns}


Block = Answer | Heading | Caption | Facts | Notes | Cautions | Charts | Table


def headed(title: str, part: Callable[[Any], Iterable[Block]]) -> Callable[[Any], list[Block]]:
    """The part under a heading, which is left out if the part fails."""
    return lambda work: [Heading(title), *part(work)]


def digits(value: float) -> str:
    """Four significant digits, or four decimals below 10, which is how estimates are usually published."""
    return f"{value:.4f}" if 1 <= abs(value) < 10 else chance(value)


def p_value(value: float) -> str:
    return "<0.0001" if value < 1e-4 else f"{value:.4f}"


def two_decimals(value: float) -> str:
    return f"{value:,.2f}" if math.isfinite(value) else chance(value)


def is_missing(value: Any) -> bool:
    return value is None or type(value).__name__ == "NAType" or (isinstance(value, Real) and math.isnan(value))


def cell_text(value: Any, write: Callable[[float], str]) -> str:
    if is_missing(value):
        return NO_VALUE
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{value:,}"
    return write(float(value)) if isinstance(value, Real) else str(value)


def frame_of(rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(list(rows))
