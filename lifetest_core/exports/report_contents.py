"""The results of an analysis, gathered for a report or a workbook."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from types import ModuleType

from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.input_limits import one_of
from lifetest_core.results.blocks import Block, Caption, Cautions, Notes, Table
from lifetest_core.results.sections import (
    bayes,
    calculator,
    compare,
    data,
    estimators,
    every_method,
    fit,
    intervals,
    methods,
    predict,
    stress,
    summary,
    warranty,
)
from lifetest_core.results.shared_results import Choices, Work

Part = Callable[[Work], Iterable[Block]]

SUMMARY, EVERY_METHOD, ROWS = "Summary", "Every method", "Rows of the data"
# Each has PARTS and script(work). It may also have applies(work) and worked_on(work).
SECTIONS = {
    SUMMARY: summary,
    "Fit": fit,
    "Calculator": calculator,
    "Estimators": estimators,
    "Stress": stress,
    "Intervals": intervals,
    "Bayes": bayes,
    "Predict": predict,
    "Warranty": warranty,
    "Compare": compare,
    EVERY_METHOD: every_method,
}
_USUAL = (SUMMARY, "Fit", "Stress")  # wherever they apply


@dataclass(frozen=True)
class ReportChoices(Choices):
    """While `sections` is empty, they follow what has been worked on."""

    page = "Report"
    sections: tuple[str, ...] = ()
    remarks: str = ""


@dataclass(frozen=True)
class Document:
    """The first of the `sections` is the summary."""

    title: str
    model: str
    sections: dict[str, list[Block]]
    remarks: str
    date: datetime.date

    @property
    def tables(self) -> list[Table]:
        return [block for blocks in self.sections.values() for block in blocks if isinstance(block, Table)]

    @property
    def warnings(self) -> list[str]:
        return [message for blocks in self.sections.values() for message in warnings_in(blocks)]


def warnings_in(blocks: Iterable[Block]) -> list[str]:
    return [message for block in blocks if isinstance(block, Notes) and block.serious for message in block.messages]


def offered_sections(work: Work) -> list[str]:
    return [name for name, section in SECTIONS.items() if not hasattr(section, "applies") or section.applies(work)]


def _worked_on(section: ModuleType, work: Work) -> bool:
    """By the section's own rule, or else if any of its choices is changed. Looking at its page does not count."""
    if hasattr(section, "worked_on"):
        return section.worked_on(work)
    own = (kind for kind in Choices.__subclasses__() if kind.__module__ == section.__name__)
    return any(work.choices(kind) != kind() for kind in own)


def chosen_sections(work: Work) -> list[str]:
    """The summary is always among them."""
    offered, kept = offered_sections(work), work.choices(ReportChoices).sections
    if any(name in kept for name in offered):
        return [name for name in offered if name == SUMMARY or name in kept]
    return [name for name in offered if name in _USUAL or _worked_on(SECTIONS[name], work)]


def _finished(parts: Iterable[Part], work: Work) -> Iterator[Block]:
    """A part that cannot be finished gives its reason, and the others go on."""
    for part in parts:
        try:
            yield from part(work)
        except (DataError, NoEstimateError) as error:
            yield Notes([str(error)], serious=True)


class _SaidOnce:
    """Turns cautions into warnings, and drops what has been said already."""

    def __init__(self) -> None:
        self.sentences: set[str] = set()
        self.kinds: set[tuple[str, str]] = set()

    def __call__(self, block: Block) -> Block:
        if isinstance(block, Cautions):
            new = [one for one in block.found if (one.kind, block.about) not in self.kinds]
            self.kinds |= {(one.kind, block.about) for one in new}
            block = Notes([one.text for one in new], serious=True)
        if isinstance(block, Notes):
            block = replace(block, messages=list(filter(None, map(self._news, block.messages))))
        return block

    def _news(self, message: str) -> str:
        """Without the reason or the advice at its end, if that has been given."""
        sentences = re.split(r"(?<=\.) (?=[A-Z])", message)
        while sentences and sentences[-1] in self.sentences:
            sentences.pop()
        self.sentences.update(sentences)
        return " ".join(sentences)


def document_of(work: Work, included: Collection[str] | None = None) -> Document:
    included = chosen_sections(work) if included is None else [one_of("A section", name, SECTIONS) for name in included]
    included = [name for name in offered_sections(work) if name in included and name != SUMMARY and not work.unsettled]
    parts = {SUMMARY: [summary.unsettled] if work.unsettled else summary.PARTS}
    parts |= {name: [part for part in SECTIONS[name].PARTS if part not in summary.PARTS] for name in included}
    once = _SaidOnce()
    sections = {
        name: list(map(once, _finished(own, work))) for name, own in (parts | {"Data": [data.everything]}).items()
    }
    if not work.unsettled:
        sections["Methods"] = [Caption(" ".join(methods.sentences(work, included)))]
    sections[ROWS] = list(data.listing(work))
    sections = {name: said for name, blocks in sections.items() if (said := list(filter(_says_something, blocks)))}
    title, remarks = work.analysis.name.strip() or "Life data analysis", work.choices(ReportChoices).remarks.strip()
    return Document(title, work.model.describe(), sections, remarks, datetime.date.today())


def _says_something(block: Block) -> bool:
    return not isinstance(block, Notes) or bool(block.messages)
