"""The server's memory while 50 visitors in turn upload a large file, fit it and leave."""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks._measuring import verdict
from benchmarks.dashboard import _server_megabytes

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "browser"))
from browser_support import Dashboard, serving

VISITORS, ROWS, TARGET_MEGABYTES = 50, 200_000, 100
SETTLING_SECONDS = 10


def own_file(visitor: int) -> str:
    lives = 1000 * np.random.default_rng(visitor).weibull(1.5, ROWS + visitor) + 1
    return "hours,status\n" + "\n".join(f"{life:.3f},failed" if life < 1500 else "1500,running" for life in lives)


def settled_megabytes() -> float:
    time.sleep(SETTLING_SECONDS)
    return _server_megabytes()


def main(visitors: int = VISITORS) -> None:
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as address, sync_playwright() as playwright:
        browser, in_use, first = playwright.chromium.launch(executable_path=shutil.which("chromium")), [], 0.0
        for visitor in range(visitors):
            with browser.new_context() as context:
                tab = Dashboard(context.new_page(), address).open().upload("lot.csv", own_file(visitor))
                tab.sidebar.get_by_text(f"{ROWS + visitor:,} units").wait_for()
                tab.go_to("Fit").main.get_by_text("10% fail by").wait_for()
                in_use.append(_server_megabytes())
            first = first or settled_megabytes()
        last = settled_megabytes()
    print(
        f"{visitors} visitors in turn, {ROWS:,} rows each. The server {SETTLING_SECONDS} s after the first left: "
        f"{first:.0f} MB; after the last: {last:.0f} MB; most with a visitor on it: {max(in_use):.0f} MB. "
        f"Target {TARGET_MEGABYTES} MB more {verdict(last - first <= TARGET_MEGABYTES)}"
    )
