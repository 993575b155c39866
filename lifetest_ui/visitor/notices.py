"""What every page says about the analysis: that it is an example, that it is not kept, or that it has moved on."""

from __future__ import annotations

from lifetest_core import examples
from lifetest_core.errors import DataError
from lifetest_core.formatting import counted
from lifetest_ui.drawing import show
from lifetest_ui.store import options
from lifetest_ui.store.autosave import COPIED
from lifetest_ui.visitor import browser, state

_SAVE_IT = "To keep an analysis, save it as a file on the Report page."


def example_label() -> str:
    """Markdown, which is empty for the visitor's own data."""
    if not state.is_example():
        return ""
    name = show.escaped(state.current().name.strip() or "Bundled")
    simulated = any(one.simulated and one.credit == state.current().credit for one in examples.EXAMPLES.values())
    return f":orange-badge[Example] **{name}**: {'simulated, and ' * simulated}not your data."


def warning() -> str:
    autosave = state.tab().autosave
    try:
        options.chosen()
    except DataError as error:
        return f"Nothing is being kept. {error} {_SAVE_IT}"
    if autosave.trouble:
        return f"Your changes are not being kept. {autosave.trouble} {_SAVE_IT}"
    return autosave.news() or (COPIED if autosave.copied else "")


def in_brief() -> str:
    """For the sidebar."""
    autosave = state.tab().autosave
    if autosave.store is None or autosave.trouble:
        return "Not kept: a reload loses your changes."
    return "Kept as you work."


def in_full() -> str:
    if (chosen := browser.keeping()) is None:
        return f"This Lifetest keeps nothing on disk: closing or reloading a tab loses its analysis. {_SAVE_IT}"
    return (
        f"Analyses, with their data, and your latest study are kept on the computer that runs Lifetest, in "
        f"{chosen.folder}, until they have gone unused for {counted(chosen.days, 'day')}. Only this browser lists "
        "them, but anyone you give an analysis's address to can read it. To keep one for good, save it as a file on "
        "the Report page."
    )
