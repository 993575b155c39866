"""The nginx block of the manual, on loopback. It needs nginx and openssl, so it runs only when asked for."""

import os
import re
import subprocess
import time
from contextlib import contextmanager

import pytest
from browser_support import ROOT, Dashboard, _listens, free_port, serving

from lifetest_core.analysis.saved_analysis import from_json
from lifetest_ui.visitor import browser, presence

pytestmark = pytest.mark.skipif(not os.environ.get("LIFETEST_TRY_NGINX"), reason="set LIFETEST_TRY_NGINX to run it")
ROWS = 150_000  # more than the 1 MB that nginx allows by default


def configure(folder, port, upstream):
    block = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/hosting.md").read_text("utf-8"), re.DOTALL)[1]
    block = block.replace("listen 443", f"listen 127.0.0.1:{port}").replace("/etc/nginx", str(folder))
    block = block.replace("http://127.0.0.1:8501", upstream)
    scratch = "".join(
        f"{use}_temp_path {folder / use};" for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    alone = f"daemon off; master_process off; pid {folder / 'pid'}; error_log stderr; events {{}}"
    (folder / "nginx.conf").write_text(f"{alone} http {{ {scratch} {block} }}")
    (folder / "lifetest.htpasswd").write_text("team:{PLAIN}test\n")
    certificate = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout lifetest.key -out lifetest.crt"
    subprocess.run(certificate.split(), cwd=folder, check=True, capture_output=True)


@contextmanager
def proxying(folder, port):
    with subprocess.Popen(["nginx", "-e", "stderr", "-c", folder / "nginx.conf"]) as nginx:
        try:
            while not _listens(port):
                assert nginx.poll() is None
                time.sleep(0.1)
            yield
        finally:
            nginx.kill()


def test_behind_nginx_each_browser_keeps_its_own_analyses(chromium, tmp_path):
    port, signed_in = free_port(), {"http_credentials": {"username": "team", "password": "test"}}
    address = f"https://127.0.0.1:{port}"
    with (
        serving(tmp_path) as upstream,
        chromium.new_context(ignore_https_errors=True) as stranger,
        chromium.new_context(ignore_https_errors=True, **signed_in) as mine,
        chromium.new_context(ignore_https_errors=True, **signed_in) as theirs,
    ):
        configure(tmp_path, port, upstream)
        with proxying(tmp_path, port):
            assert stranger.request.get(address).status == 401
            tab = Dashboard(mine.new_page(), address).open()
            tab.upload("pumps.csv", "hours\n" + "\n".join(f"{1000 + row}.25" for row in range(ROWS)))
            tab.sidebar.get_by_text(f"{ROWS:,} units").wait_for()
            tab.choose("Life distribution", "Lognormal").go_to("Fit").reload()
            assert "Lognormal" in tab.sidebar.inner_text()
            assert [cookie["secure"] for cookie in mine.cookies() if cookie["name"] == browser.COOKIE] == [True]
        time.sleep(presence.GRACE_SECONDS + 3)  # so that the server has closed the tab's session
        with proxying(tmp_path, port):
            tab.page.locator('[data-testid="stApp"][data-test-connection-state="CONNECTED"]').wait_for()
            saved = from_json(tab.wait_until_idle().go_to("Report").download("Save the analysis"))
            assert (saved.name, saved.data.units, saved.model.family) == ("pumps", ROWS, "lognormal")
            assert "pumps" in tab.go_to("Recent").text and "another browser" not in tab.text
            assert "no analyses here yet" in Dashboard(theirs.new_page(), address).open("Recent").text
