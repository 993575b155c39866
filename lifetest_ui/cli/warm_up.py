"""Imports what the first page needs while the browser is still loading its own code."""

import threading
import time
from importlib import import_module
from typing import Any

# The server is given this long to start listening first, since an import slows every other thread.
_MOST_SECONDS = 5.0
_FIRST_PAGE = ("lifetest_ui.drawing.results", "lifetest_ui.data_page.overview", "lifetest_ui.data_page.sources")


def start() -> None:
    from streamlit.runtime import Runtime

    thread, connect = threading.Thread(target=_import_pages, name="warm-up", daemon=True), Runtime.connect_session

    def connect_when_warm(*args: Any, **options: Any) -> str:
        thread.join()  # two threads that import the same packages can each see the other's half done
        return connect(*args, **options)

    Runtime.connect_session = connect_when_warm  # type: ignore[method-assign]
    thread.start()


def _import_pages() -> None:
    from streamlit.runtime import Runtime, RuntimeState

    deadline = time.monotonic() + _MOST_SECONDS
    while time.monotonic() < deadline and not (Runtime.exists() and Runtime.instance().state != RuntimeState.INITIAL):
        time.sleep(0.02)
    for name in _FIRST_PAGE:
        import_module(name)
    from lifetest_core.plots import style

    style.styled([style.line([0], [0], style.NEUTRAL)], {}).to_json()  # Plotly loads its checks on first use
