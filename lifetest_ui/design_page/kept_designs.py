"""The design in hand and the pinned ones. They are kept in the analysis, so that they are saved with it."""

from __future__ import annotations

import hashlib
from typing import Any, NamedTuple

from lifetest_core.design.planned_test import PlannedTest, experiment_of
from lifetest_core.errors import DataError
from lifetest_core.models.targets import Quantile
from lifetest_core.saving.model_encoding import python_source
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import state

PAGE = "design"
TEST_KEYS = "design.test"  # of the inputs that make up the trial
MOST_PINS = 8


class Brief(NamedTuple):
    """What every view needs: the design, and the B-life and confidence level that it is judged by."""

    trial: PlannedTest
    target: Quantile
    level: float
    unit: str


def _checked(kept: Any) -> PlannedTest | None:
    """A saved file may have been edited by hand."""
    try:
        experiment_of(trial := PlannedTest(*kept))
    except (DataError, TypeError):
        return None
    return trial


def trial(name: str = "trial") -> PlannedTest | None:
    return _checked(state.choices(PAGE).get(name))


def number(name: str, usual: float, above: float = 0.0, below: float = 1e100) -> float:
    kept = state.choices(PAGE).get(name)
    return float(kept) if isinstance(kept, int | float) and above < kept < below else usual


def word(name: str, usual: str = "") -> str:
    kept = state.choices(PAGE).get(name)
    return kept if isinstance(kept, str) else usual


def keep(**values: Any) -> None:
    state.remember(PAGE, **{name: tuple(v) if isinstance(v, PlannedTest) else v for name, v in values.items()})


def adopt(new: PlannedTest, **others: Any) -> None:
    """Replace the design, and have every input follow. Call it from a callback, or rerun after it."""
    keep(trial=new, shape=new, **others)
    widgets.forget(TEST_KEYS)


def analysis_digest() -> str:
    """Of what a fit rests on."""
    analysis = state.current()
    described = [analysis.source.digest, python_source(analysis.plan), python_source(analysis.model)]
    return hashlib.sha256(repr(described).encode()).hexdigest()


def is_of_an_earlier_fit() -> bool:
    return bool(word("source")) and not word("simulated") and word("fitted") != analysis_digest()


def pins() -> dict[str, PlannedTest]:
    kept = state.choices(PAGE).get("pins")
    found = {str(name): _checked(pinned) for name, pinned in kept.items()} if isinstance(kept, dict) else {}
    return {name: pinned for name, pinned in list(found.items())[:MOST_PINS] if pinned}


def pin(new: PlannedTest) -> None:
    pinned = pins()
    if new not in pinned.values() and len(pinned) < MOST_PINS:
        name = next(name for letter in "ABCDEFGH" if (name := f"Design {letter}") not in pinned)
        keep(pins=dict(sorted((pinned | {name: new}).items())))


def unpin(name: str) -> None:
    keep(pins={other: pinned for other, pinned in pins().items() if other != name})
