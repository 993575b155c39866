"""The Design page in a real browser."""

import math

from lifetest_core.formatting import figure

_CURVES = "() => JSON.stringify(document.querySelector('.js-plotly-plot').data)"


def test_moving_a_slider_changes_the_figures_and_the_chart(dashboard):
    share_failing = -math.expm1(-((5_420 / 26_300) ** 1.058))
    dashboard.open("Design")
    curves = dashboard.page.evaluate(_CURVES)
    assert "Testing 70 units for 5,420 hours" in dashboard.text and figure(70 * share_failing) in dashboard.text
    dashboard.slide("Units", 3)
    assert "Testing 73 units" in dashboard.text and figure(73 * share_failing) in dashboard.text
    assert dashboard.page.evaluate(_CURVES) != curves

    dashboard.click("Analyse a simulated test")
    dashboard.page.get_by_role("heading", name="Fit", level=1).wait_for()
    assert "73 units" in dashboard.wait_until_idle().page.get_by_test_id("stSidebar").inner_text()
    assert "Testing 73 units" in dashboard.go_to("Design").text


def test_the_first_move_of_a_slider_keeps_its_tab_and_the_keyboard_focus(dashboard):
    dashboard.open("Design").click("Planning values")
    handle = dashboard.widget("shape").get_by_role("slider")
    assert handle.get_attribute("aria-valuetext") == "1.058"
    handle.focus()
    for shape in ("1.1", "1.15"):
        dashboard.page.keyboard.press("ArrowRight")
        dashboard.wait_until_idle()
        assert dashboard.main.get_by_role("tab", selected=True).first.inner_text() == "Planning values"
        assert handle.get_attribute("aria-valuetext") == shape


def test_the_box_of_a_slider_shows_its_value_on_every_page(dashboard):
    box = dashboard.open("Fit").main.get_by_role("spinbutton", name="Type: Level")
    box.fill("90")
    box.blur()
    for page in ("Bayes", "Warranty", "Fit"):
        dashboard.wait_until_idle().go_to(page)
        assert box.input_value() == "90"
    assert "90% interval" in dashboard.text
