"""Text, tables and charts. Every function takes plain text, so that a name from a file is never read as Markdown."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import streamlit as st

from lifetest_core.exports.spreadsheets import csv_text
from lifetest_core.formatting import figure
from lifetest_core.results.blocks import NO_VALUE, cell_text
from lifetest_ui.drawing import charts

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go
    from streamlit.delta_generator import DeltaGenerator

_MARKUP = re.compile(r"[\\`*_\[\]<>#|$~&]|^[-+=](?!\d)|(?<=^\d)[.)](?= )|:(?=\S)", re.MULTILINE)
# Streamlit turns " -- " into a dash and ":smile:" into a face after it has undone escapes. An empty span splits them.
_REPLACED = re.compile(r"[-<>~](?=\\?[-=>])|:(?=[-+\w\\/]+:)")
SPLIT = ":small[]"
_MOST_ROWS_LAID_OUT = 25
_MOST_ROWS_SHOWN = 1_000


def escaped(text: object) -> str:
    """Markdown that shows as this very text."""
    return _REPLACED.sub(rf"\g<0>{SPLIT}", _MARKUP.sub(r"\\\g<0>", str(text)))


def answer(sentence: str) -> None:
    """The sentence that a page leads with."""
    st.markdown(f"#### {escaped(sentence)}", anchors=False)


def text(words: str) -> None:
    st.markdown(escaped(words))


def caption(words: str) -> None:
    st.caption(escaped(words))


def notes(messages: Iterable[str]) -> None:
    if joined := _bullets(messages):
        st.info(joined, icon=":material/info:")


def warnings(messages: Iterable[str]) -> None:
    if joined := _bullets(messages):
        st.warning(joined, icon=":material/warning:")


def error(message: object) -> None:
    st.error(escaped(message), icon=":material/error:")


def _bullets(messages: Iterable[str]) -> str:
    lines = [escaped(message) for message in dict.fromkeys([messages] if isinstance(messages, str) else messages)]
    return "\n".join(f"- {line}" for line in lines) if len(lines) > 1 else "".join(lines)


def chart(plot: go.Figure, key: str) -> None:
    """`key` must be unique on the page. It also names the picture that a visitor downloads."""
    charts.draw(plot, key)


def table(
    frame: pd.DataFrame,
    key: str,
    formats: Mapping[str, Callable[[float], str]] | None = None,
    download: bool = True,
) -> DeltaGenerator:
    """A table without its index, at four significant digits unless `formats` has a function for the column.

    Its CSV download, named after `key`, has every digit. `key` must be unique on the page. Gives the row under the
    table, where a caption can join the download.
    """
    with st.container(gap="xxsmall"):
        _cells(frame, formats)
        footer = st.container(horizontal=True, vertical_alignment="center", wrap=False)
    if download:
        with footer:
            csv_button("CSV", key, lambda: csv_text(frame), type="tertiary")
    return footer


def _cells(frame: pd.DataFrame, formats: Mapping[str, Callable[[float], str]] | None) -> None:
    head = frame.head(_MOST_ROWS_SHOWN)
    writers = {name: (formats or {}).get(name, figure) for name in frame.columns}
    if len(frame) <= _MOST_ROWS_LAID_OUT:
        cells = {escaped(name): [escaped(cell_text(v, writers[name])) for v in head[name]] for name in frame.columns}
        st.table(cells, border="horizontal", hide_index=True, hide_header=False)
    else:
        shown = {name: lambda value, write=write: cell_text(value, write) for name, write in writers.items()}
        st.dataframe(head.reset_index(drop=True).style.format(shown), hide_index=True, placeholder=NO_VALUE)
    if len(frame) > len(head):
        caption(f"The first {len(head):,} of {len(frame):,} rows.")


def csv_button(label: str, key: str, content: Callable[[], str], **options: Any) -> None:
    """`content` runs only when the button is pressed. The byte-order mark tells Excel that the file is UTF-8."""
    options = {"help": "Download as a CSV file, with every digit.", "icon": ":material/download:"} | options
    st.download_button(
        escaped(label),
        lambda: content().encode("utf-8-sig"),
        re.sub(r"\W+", "-", key).strip("-") + ".csv",
        "text/csv",
        key=f"download.{key}",
        on_click="ignore",
        **options,
    )
