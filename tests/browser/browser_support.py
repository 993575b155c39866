"""Starts the dashboard as a user does, and drives it in a real browser."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from lifetest_ui.drawing.frame import APOLOGY
from lifetest_ui.store import options

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_SECONDS = 90

# True once no script has run, and nothing has been stale or loading, for a moment.
_IDLE = """quiet => {
    const app = document.querySelector('[data-testid="stApp"]');
    const busy = app?.dataset.testScriptState !== "notRunning" || !document.querySelector("h1")
        || document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]');
    if (busy || !window.idleSince) window.idleSince = performance.now();
    return performance.now() - window.idleSince > quiet;
}"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def serving(folder, command=(sys.executable, "-m", "lifetest_ui.cli"), port=None):
    """The address of a dashboard started in `folder`, where its log and its store are too. It ends by a kill."""
    port, log = port or free_port(), folder / "server.log"
    with log.open("a") as output:
        process = subprocess.Popen(
            [*command, "--port", str(port), "--no-browser"],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(ROOT), options.FOLDER: str(folder / "store")},
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not _listens(port):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Dashboard:
    """Every action waits until the page has been redrawn. `page` is Playwright's."""

    def __init__(self, page, address):
        self.page, self.address = page, address
        self.main = page.get_by_test_id("stMain")
        page.set_default_timeout(1000 * PATIENCE_SECONDS / 3)

    def wait_until_idle(self):
        self.page.evaluate("window.idleSince = null")
        self.page.wait_for_function(_IDLE, arg=400, timeout=1000 * PATIENCE_SECONDS)
        assert APOLOGY not in self.text, "The page apologised: see server.log."
        assert self.page.get_by_test_id("stException").count() == 0
        return self

    def open(self, name="Data"):
        """Follow a link straight to a page, as a new visitor."""
        self.page.goto(f"{self.address}/{'' if name == 'Data' else name}", timeout=1000 * PATIENCE_SECONDS)
        return self.wait_until_idle()

    def reload(self):
        self.page.reload(timeout=1000 * PATIENCE_SECONDS)
        return self.wait_until_idle()

    def go_to(self, name):
        self.page.get_by_test_id("stSidebar").get_by_role("link", name=name).click()
        self.page.get_by_role("heading", name=name, level=1).wait_for()
        return self.wait_until_idle()

    def click(self, text):
        """A button, a radio button, a toggle, a tab or an expander, by its text."""
        self.main.get_by_text(text, exact=True).locator("visible=true").first.click()
        return self.wait_until_idle()

    def widget(self, label, index=0):
        labelled = self.page.get_by_test_id("stWidgetLabel").get_by_text(label, exact=True)
        return self.page.get_by_test_id("stElementContainer").filter(has=labelled).locator("visible=true").nth(index)

    def choose(self, label, option, index=0):
        """An option of a select box or a multiselect."""
        box = self.widget(label, index).locator("input")
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        self.page.keyboard.press("Escape")
        return self.wait_until_idle()

    def fill(self, label, value, index=0):
        box = self.widget(label, index).locator("input, textarea")
        box.fill(str(value))
        box.blur()
        return self.wait_until_idle()

    def slide(self, label, steps, index=0):
        """Move a slider by some steps, to the right if they are positive."""
        handle = self.widget(label, index).get_by_role("slider")
        for _ in range(abs(steps)):
            handle.press("ArrowRight" if steps > 0 else "ArrowLeft")
            self.wait_until_idle()  # a busy browser drops keys that come within milliseconds of each other
        return self

    def upload(self, name, content):
        """Give the Data page a file with this text or these bytes."""
        if not self.main.locator("input[type=file]").count():
            self.click("Upload a file")
        buffer = content.encode() if isinstance(content, str) else content
        with self.page.expect_response(
            lambda response: "upload_file" in response.url and response.request.method == "PUT"
        ):
            self.main.locator("input[type=file]").set_input_files({"name": name, "mimeType": "", "buffer": buffer})
        return self.wait_until_idle()

    def download(self, label, index=0):
        with self.page.expect_download() as download:
            self.main.get_by_role("button", name=label).locator("visible=true").nth(index).click()
        return Path(download.value.path()).read_bytes()

    @property
    def text(self):
        return self.main.inner_text()

    @property
    def sidebar(self):
        return self.page.get_by_test_id("stSidebar")
