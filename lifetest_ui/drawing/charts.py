"""A chart on a page, with its toolbar and its downloads in a strip above it, where they cover no legend."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING

import streamlit as st

from lifetest_core.exports.html_report import bundled

if TYPE_CHECKING:
    import plotly.graph_objects as go

_CONFIG = {
    "displaylogo": False,
    "modeBarButtonsToRemove": ["toImage", "select", "lasso", "zoomIn", "zoomOut", "autoScale"],
}
_STYLE = """<style>
.chart-downloads {height: 26px; display: flex; justify-content: flex-end}
.chart-downloads button {font-size: 0.8rem; color: inherit; opacity: 0.7; background: none; border: 0; padding: 0 6px}
.chart-downloads button:is(:hover, :focus-visible) {opacity: 1; text-decoration: underline}
[data-testid="stElementContainer"]:has([data-testid="stPlotlyChart"]) {overflow: visible !important}
[data-testid="stPlotlyChart"] .js-plotly-plot {overflow: clip visible !important}
[data-testid="stPlotlyChart"] .js-plotly-plot .plotly .modebar {top: -26px; right: 84px}
</style>"""
_BUTTONS = "".join(
    f'<button value="{kind}" title="Download this chart as {kind.upper()}">{kind.upper()}</button>'
    for kind in ("png", "svg")
)
# The browser makes the picture, so that the server needs no renderer.
_SCRIPT = f"<script>{bundled('chart_downloads.js')}</script>"


def draw(plot: go.Figure, key: str) -> None:
    """`key` must be unique on the page. It also names the picture that a visitor downloads."""
    with st.container(gap=None):
        strip = f'<div class="chart-downloads" data-name="{html.escape(key)}">{_BUTTONS}</div>'
        st.html(strip + _STYLE + _SCRIPT, unsafe_allow_javascript=True)
        st.plotly_chart(plot, key=key, width="stretch", config=_CONFIG)
