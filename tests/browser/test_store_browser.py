"""Nothing is lost, in a real browser: not to a reload, a lost connection or a killed server."""

from browser_support import Dashboard, free_port, serving

PUMPS = "hours\n410\n640\n820\n1130\n1340\n1500+\n1500+\n1500+"
LABEL = "not your data"


def answer(dashboard):
    return dashboard.main.get_by_role("heading", level=4).first.inner_text()


def test_an_analysis_outlives_the_server_and_another_browser_sees_none_of_it(chromium, tmp_path):
    port = free_port()
    with chromium.new_context() as mine, chromium.new_context() as theirs:
        with serving(tmp_path, port=port) as address:
            tab = Dashboard(mine.new_page(), address).open().upload("pumps.csv", PUMPS)
            fitted = answer(tab.choose("Life distribution", "Lognormal").go_to("Fit"))
            assert answer(tab.reload()) == fitted
            vague = answer(tab.go_to("Bayes"))
            informed = answer(tab.choose("Prior of sigma", "Gamma").fill("Shape", 40).fill("Rate", 80))
            assert informed != vague
            bookmark = tab.page.url
        with serving(tmp_path, port=port):
            # The tab that was left open connects again by itself, and goes on.
            tab.page.locator('[data-testid="stApp"][data-test-connection-state="CONNECTED"]').wait_for()
            assert answer(tab.wait_until_idle().go_to("Fit")) == fitted and tab.page.url.endswith(bookmark[-32:])
            tab.page.close()
            tab = Dashboard(mine.new_page(), address)
            tab.page.goto(bookmark)
            assert answer(tab.wait_until_idle()) == informed and LABEL not in tab.text
            assert tab.widget("Shape").locator("input").input_value() == "40"
            assert answer(tab.open("Fit")) == fitted and "pumps" in tab.go_to("Recent").text

            other = Dashboard(theirs.new_page(), address).open("Recent")
            assert "no analyses here yet" in other.text and LABEL in other.text
            assert "pumps" not in other.page.content() and bookmark[-32:] not in other.page.content()


def test_other_spellings_of_a_route_work_and_an_example_is_labelled_on_a_phone(dashboard):
    dashboard.page.set_viewport_size({"width": 360, "height": 640})
    for route, page, path in (("fit", "Fit", "Fit"), ("Data", "Data", "")):
        dashboard.page.goto(f"{dashboard.address}/{route}?example=motorettes")
        dashboard.page.get_by_role("heading", name=page, level=1).wait_for()
        assert "Page not found" not in dashboard.wait_until_idle().page.content()
        assert dashboard.page.url == f"{dashboard.address}/{path}?example=motorettes"
        box = dashboard.main.get_by_text(f"Motor insulation: {LABEL}").bounding_box()
        assert box["x"] >= 0 and box["x"] + box["width"] <= 360 and box["y"] + box["height"] <= 640
