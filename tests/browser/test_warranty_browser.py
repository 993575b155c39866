"""A forecast, a demonstration plan, the phone's sidebar and awkward names, in a real browser."""

from browser_support import Dashboard
from playwright.sync_api import expect

TABLE = "Month,Shipped,Feb 26,Mar 26,Apr 26,Total\nJan 26,100,3,3,5,11\nFeb 26,140,,2,4,6\nMar 26,150,,,4,4\n"
NAMES = ["a -- b >= c :smile:", "x <-> y -> z <- w ~= v <= u --", "a :material/home: b", ":streamlit: :+1: :red[x]"]


def test_a_forecast_from_an_uploaded_table_survives_a_reload(dashboard):
    assert "returned='within'" in dashboard.open().upload("returns.csv", TABLE).text
    dashboard.go_to("Warranty").fill("Periods ahead", 3).fill("Cost of a return", 100)
    assert "Expect about 50.4 returns in the next 3 months" in dashboard.text and "cost about 5,040" in dashboard.text
    assert "Expect about 50.4 returns" in dashboard.reload().text
    assert "No shipment has had more returns" in dashboard.click("By shipment").text
    expect(dashboard.main.locator(".js-plotly-plot")).to_contain_text("2026-03")


def test_a_demonstration_plan(dashboard):
    dashboard.open("Design").click("Demonstrate a target").fill("Failures allowed", 1)
    assert "Test 38 units" in dashboard.text
    expect(dashboard.click("Chance to pass").main.locator(".js-plotly-plot")).to_contain_text("The target")
    assert "No test can demonstrate a reliability of 100%" in dashboard.fill("Reliability (%)", 100).text


def test_names_show_as_they_were_typed(dashboard):
    rows = [f"{time + index},{name}" for index, name in enumerate(NAMES) for time in (5, 9, 20)]
    table = dashboard.open().upload("names.csv", "\n".join(["time,group", *rows])).click("Counts")
    cells = table.main.get_by_test_id("stTable").last.inner_text().split("\n")
    assert [name for name in NAMES if name not in cells] == []


def test_the_sidebar_of_a_phone_closes_when_a_page_is_chosen(chromium, server):
    with chromium.new_context(viewport={"width": 390, "height": 800}) as context:
        dashboard = Dashboard(context.new_page(), server).open()
        link = dashboard.sidebar.get_by_text("Report", exact=True)
        dashboard.page.get_by_test_id("stExpandSidebarButton").click()
        expect(link).to_be_in_viewport()
        dashboard.go_to("Manual")
        expect(link).not_to_be_in_viewport()
