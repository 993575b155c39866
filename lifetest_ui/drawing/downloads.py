"""Buttons for the files of an analysis, each of which is made only when it is asked for."""

from __future__ import annotations

import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

from lifetest_core import progress
from lifetest_core.results.shared_results import Work
from lifetest_ui.visitor import compute, state
from lifetest_ui.visitor.remembering import remembering

LONGEST_SECONDS = 180  # after which the browser no longer waits for the file
_HOLD = Path(__file__).with_name("hold_downloads.js").read_text(encoding="utf-8")
_STYLE = '<style>.holds-a-download [class*="st-key-report-file"] button {opacity: 0.6; cursor: progress}</style>'


def wait_for_typing() -> None:
    """Once for a page that has both these buttons and text boxes."""
    st.html(f"{_STYLE}<script>{_HOLD}</script>", unsafe_allow_javascript=True)


def button(label: str, ending: str, content: Callable[[Work], str | bytes], help: str, primary: bool = False) -> None:
    """`content` runs apart from the page, with the results that the pages have worked out."""
    analysis, known = state.current(), compute.own_cache()

    def make() -> str | bytes:
        deadline = time.monotonic() + LONGEST_SECONDS

        def give_up_if_late(_: float) -> None:
            if time.monotonic() > deadline:
                raise TimeoutError(f"{label} took over {LONGEST_SECONDS} seconds.")

        with progress.watching(give_up_if_late):
            return content(Work(analysis, remembering(known)))

    name = re.sub(r"\W+", "-", analysis.name).strip("-")[:80] or "analysis"
    look: dict[str, Any] = {"icon": ":material/download:", "type": "primary" if primary else "secondary"}
    st.download_button(label, make, name + ending, key=f"report.file{ending}", help=help, on_click="ignore", **look)
