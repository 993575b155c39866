"""The product's main jobs, done in Chromium as a new user would do them."""

import io
from importlib.resources import files

from browser_support import Dashboard, serving
from python_calamine import CalamineWorkbook

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.analysis.saved_analysis import from_json, to_json

FILES = files("lifetest_core.examples") / "files"


def charts(dashboard):
    return dashboard.page.locator(".js-plotly-plot").count()


def test_from_an_uploaded_file_to_both_kinds_of_interval(dashboard):
    dashboard.open().upload("fluid.csv", (FILES / "fluid_two_voltages.csv").read_bytes())
    dashboard.click("A complete sample: censor it as a plan would")
    dashboard.choose("Censoring scheme", lt.schemes.JointTypeII.title).fill("Failures wanted, r", 28)
    dashboard.choose("Life distribution", "Gumbel type-II").choose("Shared parameters", "beta")
    assert "34 units: 28 failed, 6 still running" in dashboard.text
    for page in ("Fit", "Intervals"):
        text = dashboard.go_to(page).text
        assert all(estimate in text for estimate in ("0.4168", "0.6295", "1.8518")) and charts(dashboard) == 1
    assert "95% confidence interval" in text and "95% credible interval" in text
    assert "Chain 4" in dashboard.go_to("Bayes").text and "These checks pass" in dashboard.text
    assert charts(dashboard.click("Curves")) == 4


def test_from_a_temperature_column_to_the_b10_life_at_use(dashboard):
    content = (FILES / "motorettes.csv").read_text().replace("time,status,stress", "Hours,Status,Temperature (C)")
    dashboard.open().upload("motors.csv", content)
    dashboard.choose("Life distribution", "Lognormal").fill("Use level of Temperature (C)", 130)
    assert "At use conditions (130 °C): 10% fail by 21,940" in dashboard.go_to("Fit").text  # R's survreg: 21,938
    assert "activation energy is 0.8553 eV" in dashboard.go_to("Stress").text


def test_a_deep_link_works_on_a_server_just_started(chromium, tmp_path):
    with serving(tmp_path) as address, chromium.new_context() as context:
        dashboard = Dashboard(context.new_page(), address).open("Predict")
        assert "a new unit fails between" in dashboard.text and "Page not found" not in dashboard.page.content()


def test_downloads_open_and_the_report_draws_its_charts_offline(dashboard, chromium, tmp_path):
    dashboard.open("Report").fill("Title", "<b>Fans</b>")
    assert from_json(dashboard.download("Save the analysis")).name == "<b>Fans</b>"
    assert "Parameters" in CalamineWorkbook.from_filelike(io.BytesIO(dashboard.download("Workbook"))).sheet_names
    assert dashboard.download("Posterior draws").count(b"\n") == 10_001
    (tmp_path / "report.html").write_bytes(dashboard.download("HTML report"))
    with chromium.new_context(offline=True) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((tmp_path / "report.html").as_uri())
        assert page.locator("h1").inner_text() == "<b>Fans</b>" and errors == []
        assert page.locator(".chart.js-plotly-plot").count() == page.locator(".chart").count() > 10


def test_slow_work_shows_progress_and_can_be_stopped(dashboard):
    slow = examples.load("system_a").updated(replicates=1_000_000, pages={"Report": {"sections": ["Fit"]}})
    dashboard.open("Report").upload("slow.json", to_json(slow))
    dashboard.page.get_by_test_id("stSidebar").get_by_role("link", name="Intervals").click()
    dashboard.page.get_by_role("progressbar").wait_for()
    dashboard.main.get_by_role("button", name="Stop").click()
    assert "was stopped" in dashboard.wait_until_idle().text


def test_a_name_shows_as_it_is_written(dashboard):
    name = '<b>x</b> $a_b$ 50% & :red[more] it\'s "q"'
    data = lt.LifeData([1, 2, 3, 4, 6, 9], [1, 2, 3, 4, 6, 9], [1] * 6, [0, 0, 0, 1, 1, 1], (name, "=1+1"))
    analysis = Analysis(data, lt.Model("weibull", lt.Groups())).updated(pages={"Report": {"sections": ["Fit"]}})
    dashboard.open("Report").upload("names.json", to_json(analysis)).go_to("Fit")
    assert f"{name}: 10% fail by" in dashboard.text and f"shape[{name}]" in dashboard.text
    assert dashboard.page.locator(".legendtext").all_text_contents()[:2] == [name, "=1+1"]
