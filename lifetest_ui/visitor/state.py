"""The visitor's analysis. Pages read it and replace it, and each change goes to the store."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NamedTuple

import streamlit as st

from lifetest_core import examples
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.errors import DataError
from lifetest_ui.editors import widgets
from lifetest_ui.store.autosave import Autosave
from lifetest_ui.visitor import browser

# Widgets whose keys start with this hold the visitor's uploads and pasted text, which no new analysis resets.
SOURCE_KEYS = "source"
_ARRIVING = ContextVar("arriving", default=False)


class Earlier(NamedTuple):
    analysis: Analysis
    autosave: Autosave


@dataclass
class Tab:
    """What goes with the analysis. It is one object because Streamlit may end a run at any use of the session."""

    autosave: Autosave
    origin: str = ""
    earlier: Earlier | None = None
    page: str = ""


def tab() -> Tab:
    if "tab" not in st.session_state:
        st.session_state["tab"] = Tab(Autosave(browser.analyses()))
    return st.session_state["tab"]


def is_open() -> bool:
    return "analysis" in st.session_state


def current() -> Analysis:
    if not is_open():
        open_example(examples.OPENING)
    return st.session_state["analysis"]


def origin() -> str:
    """What the last call of `replace` gave as the origin. Of an analysis that is opened again, only an example's."""
    current()
    return tab().origin


def replace(analysis: Analysis, origin: str = "") -> None:
    """Start another analysis, which every widget then follows. Call it from a callback, or rerun after it.

    The one before stays in the store under its own key, and `undo` returns to it.
    """
    here, present = tab(), st.session_state.get("analysis")
    example = origin if origin in examples.EXAMPLES else ""
    if present is not None and not example and origin == here.origin and _differ_only_in_data(present, analysis):
        # A correction, or a move of a simulation's slider. It is saved once the page is drawn.
        _show(analysis, here.autosave, origin, here.earlier)
        return
    earlier = here.earlier
    if present is not None and (here.autosave.key or earlier is None):  # browsing the examples leaves the way back
        earlier = Earlier(present, here.autosave)
    as_bundled = example and analysis.digest == examples.load(example).digest
    _show(analysis, Autosave(browser.analyses(), analysis if as_bundled else None, example), origin, earlier)
    here.autosave.save()


def _differ_only_in_data(one: Analysis, other: Analysis) -> bool:
    of_the_data = dict.fromkeys(("credit", "truth"))
    return one.choices() | of_the_data == other.choices() | of_the_data


def undo() -> None:
    if earlier := tab().earlier:
        _open(earlier.analysis, earlier.autosave)


def open_example(name: str) -> None:
    analysis = examples.load(name)
    _open(analysis, Autosave(browser.analyses(), analysis, name))


def open_kept(key: str) -> None:
    """Raises DataError or StoreError, and then changes nothing."""
    if (store := browser.analyses()) is None:
        raise DataError("This Lifetest keeps nothing once a tab is closed or reloaded.")
    analysis, example, revision = store.open(key)
    _open(analysis, Autosave(store, analysis, example, key, revision))


def _open(analysis: Analysis, autosave: Autosave) -> None:
    # Not with its first origin: the Data page would take its blank forms for the source of the data, and replace it.
    _show(analysis, autosave, autosave.example)
    tab().page = ""


def _show(analysis: Analysis, autosave: Autosave, origin: str, earlier: Earlier | None = None) -> None:
    here = tab()
    widgets.forget(keep=SOURCE_KEYS)
    st.session_state["analysis"] = analysis
    here.autosave, here.origin, here.earlier = autosave, origin, earlier
    autosave.note(analysis)


@contextmanager
def on_page(name: str) -> Iterator[None]:
    """Around the drawing of a page. However that ends, the analysis is then in the store.

    A page writes its defaults into the analysis when it is first drawn, and would do so again after a reload.
    That is not the visitor's change: it must not list an example that was only looked at, or part two tabs.
    """
    here = tab()
    arriving, here.page = here.page != name, name
    here.autosave.note(current())
    token = _ARRIVING.set(arriving)
    try:
        yield
    finally:
        _ARRIVING.reset(token)
        here.autosave.save()


def is_example() -> bool:
    """By its credit too, which stays with an example that is saved to a file and opened again."""
    return bool(tab().autosave.example) or any(current().credit == one.credit for one in examples.EXAMPLES.values())


def update(**changes: Any) -> Analysis:
    """Change fields of the analysis or of its settings, as in update(model=model, level=0.9), and return it."""
    analysis = current()
    held = vars(analysis) | vars(analysis.settings)
    if changes := {name: value for name, value in changes.items() if value != held[name]}:
        autosave, before = tab().autosave, analysis
        analysis = st.session_state["analysis"] = before.updated(**changes)
        if _ARRIVING.get() and autosave.kept is before:
            autosave.pass_over(analysis)
        else:
            autosave.keep_soon(analysis)
    return analysis


def updater(**changes: Any) -> Callable[[], None]:
    """The same, as a button's callback."""

    def apply() -> None:
        update(**changes)

    return apply


def choices(page: str) -> dict[str, Any]:
    """What `remember` has kept for this page."""
    return dict(current().settings.pages.get(page, {}))


def remember(page: str, **values: Any) -> Analysis:
    """Keep a page's own choices (plain values and specs) in the analysis, so that they are saved with it."""
    return update(pages={**current().settings.pages, page: choices(page) | values})
