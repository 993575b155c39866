"""All results of an analysis, gathered for a report or a workbook."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace

from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.input_limits import one_of
from lifetest_core.results.blocks import Block, Caption, Cautions, Notes, Table
from lifetest_core.results.sections import (
    bayes,
    calculator,
    compare,
    data,
    estimators,
    fit,
    intervals,
    methods,
    predict,
    stress,
    warranty,
)
from lifetest_core.results.shared_results import Choices, Work

Part = Callable[[Work], Iterable[Block]]

SECTIONS = {
    "Fit": fit,
    "Calculator": calculator,
    "Estimators": estimators,
    "Stress": stress,
    "Intervals": intervals,
    "Bayes": bayes,
    "Predict": predict,
    "Warranty": warranty,
    "Compare": compare,
}
_MOST_ROWS_SAMPLED = 20_000


@dataclass(frozen=True)
class ReportChoices(Choices):
    page = "Report"
    sections: tuple[str, ...] = ()


@dataclass(frozen=True)
class Document:
    title: str
    model: str
    sections: dict[str, list[Block]]

    @property
    def tables(self) -> list[Table]:
        return [block for blocks in self.sections.values() for block in blocks if isinstance(block, Table)]


def warnings_in(blocks: Iterable[Block]) -> list[str]:
    return [message for block in blocks if isinstance(block, Notes) and block.serious for message in block.messages]


def offered_sections(work: Work) -> list[str]:
    return [name for name in SECTIONS if name not in ("Stress", "Warranty") or SECTIONS[name].applies(work)]


def chosen_sections(work: Work) -> list[str]:
    """By default all that apply, except those that would take minutes on large data."""
    if chosen := [name for name in offered_sections(work) if name in work.choices(ReportChoices).sections]:
        return chosen
    slow = ("Bayes", "Predict", "Compare") if max(len(work.data), work.data.units / 5) > _MOST_ROWS_SAMPLED else ()
    return [name for name in offered_sections(work) if name not in slow]


def _finished(parts: Iterable[Part], work: Work) -> Iterator[Block]:
    """A part that cannot be finished gives its reason, once, and the others go on."""
    reasons = set()
    for part in parts:
        try:
            yield from part(work)
        except (DataError, NoEstimateError) as error:
            if str(error) not in reasons:
                reasons.add(str(error))
                yield Notes([str(error)], serious=True)


class _SaidOnce:
    """Turns cautions into warnings, and drops what an earlier section has said."""

    def __init__(self) -> None:
        self.messages: set[str] = set()
        self.kinds: set[tuple[str, str]] = set()

    def __call__(self, block: Block) -> Block:
        if isinstance(block, Cautions):
            new = [one for one in block.found if (one.kind, block.about) not in self.kinds]
            self.kinds |= {(one.kind, block.about) for one in new}
            block = Notes([one.text for one in new], serious=True)
        if isinstance(block, Notes):
            block = replace(block, messages=[text for text in block.messages if text not in self.messages])
            self.messages.update(block.messages)
        return block


def document_of(work: Work, included: Collection[str] | None = None) -> Document:
    included = chosen_sections(work) if included is None else [one_of("A section", name, SECTIONS) for name in included]
    parts: dict[str, Iterable[Part]] = {"Data": [data.everything]}
    if not work.unsettled:
        parts |= {name: SECTIONS[name].PARTS for name in offered_sections(work) if name in included}
    once = _SaidOnce()
    sections = {name: list(map(once, _finished(own, work))) for name, own in parts.items()}
    if work.unsettled:
        sections["Data"].insert(1, Notes([work.unsettled], serious=True))
    else:
        sections["Methods"] = [Caption(" ".join(methods.sentences(work, included)))]
    sections["Rows of the data"] = list(data.listing(work))
    return Document(work.analysis.name.strip() or "Life data analysis", work.model.describe(), sections)
