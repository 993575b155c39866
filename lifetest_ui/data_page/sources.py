"""Where the data comes from: an example, a file, pasted text, a table or a simulation."""

from __future__ import annotations

import textwrap
from pathlib import PurePath

import streamlit as st

from lifetest_core import examples
from lifetest_core.input_limits import MAX_BYTES
from lifetest_core.reading import LAYOUTS
from lifetest_ui.data_page import simulation, typed_table, unloaded
from lifetest_ui.data_page.loading import adopt_data
from lifetest_ui.data_page.reading_form import Given, read_form
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import state

_UPLOAD, _PASTE = f"{state.SOURCE_KEYS}.upload", f"{state.SOURCE_KEYS}.paste"
_KINDS = ("Measured data", "Simulated data", "Published systems A to E, with their plans and priors")


def choose() -> None:
    sources = {
        "Examples": _examples,
        "Upload a file": _upload,
        "Paste": _paste,
        "Type a table": typed_table.edit,
        "Simulate": simulation.simulate,
    }
    unloaded.forget()
    help = "Your present analysis stays as it is until new data has been read."
    sources[widgets.segments("Data source", f"{state.SOURCE_KEYS}.kind", "Examples", help, list(sources))]()


def _load(name: str) -> None:
    state.replace(examples.load(name), origin=name)


def _examples() -> None:
    for heading in _KINDS:
        with st.container(gap="xsmall"):
            st.caption(heading)
            with st.container(horizontal=True, gap="xsmall"):
                for name, example in examples.EXAMPLES.items():
                    if heading == _KINDS[2 if example.system else example.simulated]:
                        look = "primary" if name == state.origin() else "secondary"
                        # In short lines, since a wide tip stays over the navigation after the click.
                        help = "  \n".join(map(show.escaped, textwrap.wrap(example.description, 30)))
                        st.button(example.title, f"example.{name}", help, _load, (name,), type=look)  # type: ignore[arg-type]


def _keep_upload() -> None:
    """The uploader is empty again after a page switch, so the file is kept apart from it."""
    file = st.session_state[_UPLOAD]
    st.session_state["upload"] = Given.of(file.name, file.getvalue()) if file else None
    st.session_state.pop(f"{_UPLOAD}.adopted", None)


def _upload() -> None:
    help = f"CSV, TSV, text, xlsx, xls or ods, of up to {MAX_BYTES // 10**6} MB. The layout is found for you."
    file = st.file_uploader("A spreadsheet or text file of times", key=_UPLOAD, help=help, on_change=_keep_upload)
    if given := st.session_state.get("upload"):
        if file is None:
            show.caption(f"Uploaded earlier: {given.name}")
        if (data := read_form(_UPLOAD, given)) is not None:
            adopt_data(_UPLOAD, f"upload {given.digest}", PurePath(given.name).stem, data)
    _templates()


def _paste() -> None:
    help = "Copy cells from a spreadsheet, with or without their header, or type times. Write 500+ for a survivor."
    text = widgets.text_area(
        "Times, or columns from a spreadsheet", _PASTE, "", help, placeholder="112\n245\n500+", height=150
    )
    if not text.strip():
        st.caption("The text is read when you click outside the box, or press Ctrl+Enter.")
    elif (data := read_form(_PASTE, given := Given.of("Pasted data", text))) is not None:
        adopt_data(_PASTE, f"paste {given.digest}", given.name, data)
    _templates()


def _templates() -> None:
    with st.expander("Layouts and templates"):
        titles = {name: title for name, (title, _) in LAYOUTS.items()}
        help = "The ways in which a file may be laid out. Any of them is recognised without being named."
        layout = widgets.select("Layout", f"{state.SOURCE_KEYS}.template", "status", help, titles)
        st.code(LAYOUTS[layout][1], language=None)
        show.csv_button("Download this template", f"template {layout}", lambda: LAYOUTS[layout][1])
