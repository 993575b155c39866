"""Results that print as tables, in a terminal and in a notebook."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING, Any

from lifetest_core.formatting import figure

if TYPE_CHECKING:
    import pandas as pd


class Printed:
    def _heading(self) -> str:
        raise NotImplementedError

    def _table(self) -> pd.DataFrame:
        raise NotImplementedError

    def _parts(self) -> tuple[str, dict[str, Any], tuple[str, ...]]:
        return self._heading(), {"index": False, "float_format": figure, "na_rep": "n/a"}, getattr(self, "notes", ())

    def __repr__(self) -> str:
        heading, style, notes = self._parts()
        return "\n".join([heading, self._table().to_string(**style), *(f"Note: {note}" for note in notes)])

    def _repr_html_(self) -> str:
        heading, style, notes = self._parts()
        after = "".join(f"<p>Note: {escape(note)}</p>" for note in notes)
        return f'<div class="tex2jax_ignore"><p>{escape(heading)}</p>{self._table().to_html(**style)}{after}</div>'
