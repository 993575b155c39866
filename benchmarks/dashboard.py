"""The dashboard in Chromium: how soon a chart follows its slider, and ten visitors at once on loopback."""

from __future__ import annotations

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import sync_playwright

from benchmarks import design_slider
from benchmarks._measuring import verdict
from lifetest_core.examples import EXAMPLES

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "browser"))
from browser_support import Dashboard, serving

TARGET_SECONDS = 0.3
MOVES, VISITORS, ROUNDS = 7, 10, 3
# The page, the example to load, what to click first, and the slider to move.
SLIDERS = [
    ("Data", "generator_fans", ["Simulate", "Use this data"], "Units"),
    ("Fit", "system_e", [], "Level (%)"),
    ("Fit", "generator_fans", [], "B-life (% failed)"),
    ("Fit", "failure_modes", [], "B-life (% failed)"),
    ("Fit", "mixture", [], "Level (%)"),
    ("Intervals", "system_e", [], "Level (%)"),
    ("Bayes", "system_e", ["Curves"], "Level (%)"),
    ("Predict", "system_e", [], "Level (%)"),
    ("Compare", "system_e", [], "Level (%)"),
    ("Stress", "motorettes", [], "Level (%)"),
    *[("Design", example, [view], slider) for example, view, slider in design_slider.CASES],
]

# From the key press until the first chart has drawn other data. It includes the slider's own wait for more keys.
_WATCH = """() => {
    const first = () => document.querySelector(".js-plotly-plot");
    const drawn = () => JSON.stringify(first()?.data);
    const before = drawn();
    window.redrawn = new Promise(done => document.addEventListener("keydown", () => {
        const start = performance.now();
        const look = () => first()?._fullLayout && drawn() !== before
            ? requestAnimationFrame(() => done((performance.now() - start) / 1000)) : setTimeout(look, 10);
        look();
    }, {once: true, capture: true}));
}"""


def redraw_seconds(visitor: Dashboard, page: str, example: str, clicks: list[str], slider: str) -> list[float]:
    visitor.open().click(EXAMPLES[example].title)
    if page != "Data":
        visitor.go_to(page)
    for text in clicks:
        visitor.click(text)
    times = []
    for _ in range(MOVES):  # always to a new value, so that no result comes from the cache
        visitor.page.evaluate(_WATCH)
        visitor.widget(slider).get_by_role("slider").press("ArrowLeft")
        times.append(visitor.page.evaluate("window.redrawn"))
        visitor.wait_until_idle()
    return times


def _server_megabytes() -> float:
    (server,) = (child for child in psutil.Process().children() if "lifetest_ui.cli" in child.cmdline())
    return server.memory_info().rss / 1e6


def ten_visitors(browser: Any, address: str) -> None:
    """Each uploads a file with a count of its own, and all then ask for each page at the same moment."""
    visitors = [Dashboard(browser.new_context().new_page(), address).open() for _ in range(VISITORS)]
    memory, start = [_server_megabytes()], time.perf_counter()
    for round_ in range(ROUNDS):
        sizes = [20 + VISITORS * round_ + index for index in range(VISITORS)]
        for visitor, size in zip(visitors, sizes, strict=True):
            visitor.upload(f"lot {size}.csv", "hours\n" + "\n".join(str(100 + i * i) for i in range(size)))
        for page in ("Fit", "Intervals", "Bayes", "Compare", "Data"):
            for visitor in visitors:
                visitor.page.get_by_test_id("stSidebar").get_by_role("link", name=page).click()
            for visitor, size in zip(visitors, sizes, strict=True):
                visitor.page.get_by_role("heading", name=page, level=1).wait_for()
                seen = visitor.wait_until_idle().page.locator("body").inner_text()
                if [other for other in sizes if f"{other} units:" in seen or f"lot {other}" in seen] != [size]:
                    raise AssertionError(f"On {page}, the visitor with {size} units does not see just their own data.")
        memory.append(_server_megabytes())
    print(
        f"{VISITORS} visitors, {ROUNDS} uploads each, five pages at once: no error, and each saw only their own data "
        f"({time.perf_counter() - start:.0f} s). Server memory at the start and after each round: "
        f"{', '.join(f'{size:.0f}' for size in memory)} MB."
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        print(f"Slider moved to chart redrawn, median and slowest of {MOVES} (target {TARGET_SECONDS} s):")
        for page, example, clicks, slider in SLIDERS:
            context = browser.new_context(viewport={"width": 1366, "height": 900})
            times = redraw_seconds(Dashboard(context.new_page(), address), page, example, clicks, slider)
            middle = statistics.median(times)
            case = ", ".join([page, EXAMPLES[example].title, *clicks[:1], slider])
            print(f"  {case:<75}{middle:.2f} s  {max(times):.2f} s  {verdict(middle <= TARGET_SECONDS)}", flush=True)
            context.close()
        ten_visitors(browser, address)
