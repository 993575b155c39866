"""Reading a file with the visitor's help: its questions, its bad rows, and the echo of what was read."""

from __future__ import annotations

import hashlib
import io
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.formatting import counted
from lifetest_core.reading import BadRows, Preview, Question, preview
from lifetest_core.reading.options import RETURNED, Options
from lifetest_core.reading.reader import Reading, read_with_doubts
from lifetest_ui.data_page import unloaded
from lifetest_ui.data_page.column_form import forget_roles, mapping_input
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import compute

_TYPED_DATE = "On a date that I will type"
_UNCHANGED = "This data is not loaded yet. Until the point above is settled, everything below is your earlier data."


@dataclass(frozen=True, eq=False)
class Given:
    """A file, pasted text or a typed table, hashed once so that a large one does not slow every rerun."""

    name: str
    content: bytes | str | pd.DataFrame
    digest: str

    @classmethod
    def of(cls, name: str, content: bytes | str | pd.DataFrame) -> Given:
        text = content.to_csv() if isinstance(content, pd.DataFrame) else content
        raw = text if isinstance(text, bytes) else text.encode(errors="replace")
        return cls(name, content, hashlib.sha256(raw).hexdigest())

    def source(self) -> Any:
        if isinstance(self.content, bytes):
            return io.BytesIO(self.content)
        return io.StringIO(self.content) if isinstance(self.content, str) else self.content


def _read(given: Given, options: dict[str, Any]) -> Reading:
    return read_with_doubts(given.source(), Options(**options))


def _reads_plainly(given: Given) -> bool:
    try:
        return not compute.run("Reading", _read, given, {}).doubts
    except DataError:
        return False


def _preview(given: Given, options: dict[str, Any]) -> Preview:
    return preview(given.source(), **options)


def read_form(key: str, given: Given, mapping: bool = True) -> LifeData | None:
    """The data, once nothing about it is in doubt. Answers given for one file are never applied to another."""
    key = f"{key}.form"
    if st.session_state.get(f"{key}.digest") != given.digest:
        widgets.forget(key)
        forget_roles(f"{key}.columns")
        st.session_state[f"{key}.digest"], st.session_state[f"{key}.answers"] = given.digest, {}
    conversation, earlier, data = st.container(), st.session_state[f"{key}.answers"], None
    answers: dict[str, Any] = {}
    try:
        chosen = _mapping(key, given, earlier) if mapping else {}
        with conversation:
            data = _converse(key, given, chosen, answers)
    except DataError as error:
        with conversation:
            show.error(error)
    if data is None:
        unloaded.remember(given.name)
        show.notes([_UNCHANGED])
    else:
        with conversation:
            lines = [f"**Read {show.escaped(data.summary())}.**", *map(show.escaped, data.notes)]
            st.success("  \n".join(lines), icon=":material/check_circle:")
    if mapping and answers != earlier:  # the columns on offer may be those of another sheet
        st.session_state[f"{key}.answers"] = answers
        st.rerun()
    return data


def _mapping(key: str, given: Given, answers: dict[str, Any]) -> dict[str, Any]:
    def look(options: dict[str, Any]) -> Preview:
        return compute.cached(_preview, given, options | answers)

    plain = _reads_plainly(given)  # first, since it shows its progress
    look({})  # a file that has no table gets no empty form
    with st.expander("Columns: see the file, and correct how it is read", expanded=not plain):
        chosen = mapping_input(f"{key}.columns", look)
    if look(chosen).roles["layout"] == "returns" and "returned" not in answers:
        help = "A table gives only the period of each return. Minitab takes the first of these, Weibull++ the second."
        titles = {name: convention.title for name, convention in RETURNED.items()}
        chosen["returned"] = widgets.select("When units failed", f"{key}.returned", "within", help, titles, width=340)
    return chosen


def _converse(key: str, given: Given, chosen: dict[str, Any], answers: dict[str, Any]) -> LifeData | None:
    """Ask until the file reads. Answered questions stay on the page, so that an answer can be changed."""
    asked: set[str] = set()
    while True:
        doubt: Question | BadRows
        try:
            data, doubts = compute.run("Reading", _read, given, chosen | answers)
            if not doubts:
                return data
            doubt, so_far = doubts[0], f"With the first answer: {data.summary()}."
        except (Question, BadRows) as refusal:
            doubt, so_far = refusal, ""
        topic = doubt.prompt if isinstance(doubt, Question) else f"bad rows {doubt}"
        if topic in asked:
            raise doubt
        asked.add(topic)
        own_key = f"{key}.answer.{hashlib.sha256(topic.encode()).hexdigest()[:12]}"
        answer = _ask(own_key, doubt) if isinstance(doubt, Question) else _offer_to_skip(own_key, doubt)
        if answer is None:
            if so_far:
                show.caption(so_far)
            return None
        answers.update(answer)


def _ask(key: str, question: Question) -> dict[str, Any] | None:
    help = "The file can be read in more than one way, and Lifetest does not guess."
    choices, label = question.choices, question.prompt
    if choices:
        takes_a_date = question.argument == "as_of"
        choice = widgets.question(label, key, help, [*choices, _TYPED_DATE] if takes_a_date else choices)
        if choice != _TYPED_DATE:
            return None if choice is None else choices[choice]
        label = "Date"
    example = "YYYY-MM-DD" if question.argument == "as_of" else None
    typed = widgets.text_input(label, f"{key}.typed", "", help, placeholder=example).strip()
    return {question.argument: typed} if typed else None


def _offer_to_skip(key: str, bad: BadRows) -> dict[str, Any] | None:
    rows = counted(bad.total, "row")
    them = "it" if bad.total == 1 else "them"
    advice = f": leaving {them} out would lose {bad.loss}" if bad.loss else f", or leave {them} out"
    show.warnings([f"{rows} cannot be used. Mend the data{advice}."])
    problems = pd.DataFrame(bad.problems, columns=["Row", "Column", "Cell", "What is wrong"])
    show.table(problems, "bad rows", download=False)
    help = "The results then rest on the other rows alone."
    label = f"Leave out {rows}{' all the same' if bad.loss else ''}"
    return {"skip_bad_rows": True} if widgets.toggle(label, key, False, help) else None
