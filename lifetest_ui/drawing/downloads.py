"""Buttons for the files of an analysis, each of which is made only when it is asked for."""

from __future__ import annotations

import re
import time
from collections.abc import Callable
from typing import Any

import streamlit as st

from lifetest_core import progress
from lifetest_core.results.shared_results import Work
from lifetest_ui.visitor import compute, state
from lifetest_ui.visitor.remembering import remembering

LONGEST_SECONDS = 180  # after which the browser no longer waits for the file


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
