"""The present data in words, as a timeline and as tables."""

from __future__ import annotations

import numpy as np
import streamlit as st

from lifetest_core import examples
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.formatting import plain
from lifetest_core.plots.timeline import timeline
from lifetest_core.reading import to_csv
from lifetest_core.reading.options import states_a_convention
from lifetest_core.results.sections.data import counts, last_seen_title, sentences
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import compute, state

_VIEWS = ("Timeline", "Counts", "Rows")
_MOST_ROWS = 1_000


def show_data() -> None:
    analysis = state.current()
    try:
        data = analysis.data
    except DataError:
        data = analysis.source
        show.warnings(["The data contradicts the plan below, so this is the data without it. Mend the plan to go on."])
    show.answer(f"{analysis.name or 'Your data'}. {data.summary()}.")
    example = examples.EXAMPLES.get(state.origin())
    credit = f"Source: {analysis.credit}" if analysis.credit else ""
    if about := f"{example.description if example else ''} {credit}".strip():
        show.caption(about)
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        help = "See the data as a picture, as counts for each group, or row by row."
        view = widgets.segments(
            "View", f"{state.SOURCE_KEYS}.view", _VIEWS[0], help, _VIEWS, label_visibility="collapsed"
        )
        show.csv_button("Download the data", analysis.name or "data", lambda: to_csv(data))
    if view == "Timeline":
        show.chart(compute.cached(timeline, data, analysis.model), "timeline")
    elif view == "Counts":
        show.table(compute.cached(counts, data, analysis.model), "counts", {last_seen_title(data): plain})
    else:
        _rows(data)
    if lines := [*compute.cached(sentences, data, analysis.model), *filter(states_a_convention, data.notes)]:
        st.markdown("\n".join(f"- {show.escaped(line)}" for line in lines))


def _rows(data: LifeData) -> None:
    rows = data.select(np.arange(min(len(data), _MOST_ROWS))).to_frame()
    show.table(
        rows, "rows", dict.fromkeys(rows, lambda value: plain(value) if value < np.inf else "running"), download=False
    )
    if len(data) > len(rows):
        show.caption(f"The first {len(rows):,} of {len(data):,} rows. The download has them all.")
