"""From the command to the first chart in Chromium, beside a bare Streamlit app with one Plotly chart."""

import compileall
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks._measuring import verdict

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "browser"))
from browser_support import ROOT, serving

RUNS, TARGET = 5, 1.5
_BARE_APP = "import plotly.graph_objects as go, streamlit as st; st.plotly_chart(go.Figure(go.Scatter(y=[1, 3, 2])))"
_BARE_COMMAND = (
    "import sys; from streamlit.web import cli; "
    "cli.main(['run', 'bare.py', '--server.headless=true', '--server.address=127.0.0.1', "
    "'--browser.gatherUsageStats=false', '--server.fileWatcherType=none', '--server.port=' + sys.argv[2]])"
)


def seconds_to_first_chart(browser: Any, command: list[str]) -> float:
    with tempfile.TemporaryDirectory() as folder, browser.new_context() as context:
        (Path(folder) / "bare.py").write_text(_BARE_APP)
        page, start = context.new_page(), time.perf_counter()
        with serving(Path(folder), [sys.executable, *command]) as address:
            page.goto(address)
            page.wait_for_function("document.querySelector('.js-plotly-plot')?._fullLayout")
            return time.perf_counter() - start


def main() -> None:
    for package in ("lifetest_core", "lifetest_ui"):  # as pip does, and has done for Streamlit
        compileall.compile_dir(ROOT / package, quiet=1)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        commands = ["-m", "lifetest_ui.cli"], ["-c", _BARE_COMMAND]
        runs = [[seconds_to_first_chart(browser, command) for command in commands] for _ in range(RUNS)]
    ours, bare = map(statistics.median, zip(*runs, strict=True))
    print(f"First chart: {ours:.1f} s against {bare:.1f} s, {ours / bare:.2f} times; target {TARGET}", end=" ")
    print(verdict(ours <= TARGET * bare))
