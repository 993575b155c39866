"""The Data page in a real browser."""

AMBIGUOUS = "hours;cens\n10,5;1\n20,25;0\n30;0\n40;1\n50;0\n"


def test_an_ambiguous_file_loads_with_the_right_counts_once_the_question_is_answered(dashboard):
    dashboard.open().upload("pumps.csv", AMBIGUOUS)
    assert "Which rows are failures?" in dashboard.text and "Generator fans. 70 units" in dashboard.text
    assert "pumps. 5 units: 3 failed, 2 still running" in dashboard.click("0 means failed").text
    assert "pumps. 5 units: 2 failed, 3 still running" in dashboard.click("1 means failed").text
    rows = dashboard.download("Download the data").decode("utf-8-sig").splitlines()
    assert [row.split(",")[0].strip('"') for row in rows[1:3]] == ["10.5", "20.25"]
    assert "pumps. 5 units: 2 failed" in dashboard.go_to("Fit").go_to("Data").text


def test_a_click_on_fit_straight_after_pasting_shows_the_pasted_data(dashboard):
    dashboard.open().click("Paste")
    sidebar = dashboard.page.get_by_test_id("stSidebar")
    for units, pressed_ms in ((4, 0), (5, 60)):
        dashboard.main.locator("textarea").fill("\n".join(str(10 + step**2) for step in range(units)))
        sidebar.get_by_role("link", name="Fit").click(delay=pressed_ms)
        dashboard.page.get_by_role("heading", name="Fit", level=1).wait_for()
        assert f"{units} units: {units} failed" in dashboard.wait_until_idle().page.inner_text("body")
        dashboard.go_to("Data")
