"""A document as one HTML file that needs no network."""

from __future__ import annotations

import json
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from lifetest_core.exports.report_contents import ROWS, SUMMARY, Document
from lifetest_core.results.blocks import Table, cell_text
from lifetest_core.version import __version__

if TYPE_CHECKING:
    import plotly.graph_objects as go

_MOST_ROWS = 300


def _cells(table: Table) -> list[list[tuple[str, bool]]]:
    """Each cell's text, and whether it is a number."""
    writers, rows = table.writers.values(), table.frame.head(_MOST_ROWS).itertuples(index=False, name=None)
    return [
        [(cell_text(v, write), not isinstance(v, str)) for v, write in zip(row, writers, strict=True)] for row in rows
    ]


def _spec(figure: go.Figure) -> Any:
    return json.loads(figure.to_json())


def bundled(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


def html_report(document: Document) -> str:
    from jinja2 import Environment, StrictUndefined
    from plotly.offline import get_plotlyjs

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"kind": lambda block: type(block).__name__, "cells": _cells, "spec": _spec}
    template = environment.from_string(bundled("html_report.html"))
    return template.render(
        document=document,
        summary=SUMMARY,
        listing=ROWS,
        version=__version__,
        scripts=[get_plotlyjs(), bundled("chart_downloads.js") + bundled("html_report.js")],
        most_rows=_MOST_ROWS,
    )
