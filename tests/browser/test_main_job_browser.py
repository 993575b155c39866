"""The product's main jobs, done in Chromium as a new user would do them."""

import io
import re
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

import xlsxwriter
from browser_support import Dashboard, serving
from python_calamine import CalamineWorkbook

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.analysis.saved_analysis import from_json, to_json

FILES = files("lifetest_core.examples") / "files"


def charts(dashboard):
    return dashboard.page.locator(".js-plotly-plot").count()


def assert_charts_download(page):
    for kind, start in (("PNG", b"\x89PNG"), ("SVG", b"<svg")):
        with page.expect_download() as download:
            page.get_by_role("button", name=kind).first.click()
        picture = Path(download.value.path()).read_bytes()
        assert download.value.suggested_filename == f"probability-plot.{kind.lower()}" and picture.startswith(start)
    assert b"12 failed, 58 suspended" in picture


def report_by_clicks(dashboard, file, remarks=""):
    """Gives the report, and the clicks that it took. The system's file dialogue counts as one."""
    page = dashboard.open().page
    page.evaluate("window.clicks = 0; addEventListener('pointerdown', () => window.clicks++, true)")
    dashboard.click("Upload a file")
    with page.expect_file_chooser() as dialogue:
        dashboard.main.get_by_test_id("stFileUploaderDropzone").locator("button").first.click()
    dialogue.value.set_files(file)
    dashboard.main.get_by_role("heading", name=file.stem).wait_for()
    dashboard.wait_until_idle().go_to("Report")
    if remarks:  # for the first page alone; then straight to the button, while the box still has the focus
        dashboard.widget("Further sections").locator("input").press("Backspace")
        dashboard.widget("Further sections").locator("input").press("Escape")
        dashboard.wait_until_idle().widget("Remarks").locator("textarea").fill(remarks)
    return dashboard.download("HTML report"), page.evaluate("window.clicks") + 1


def first_printed_page(chromium, report, folder):
    """Its words. It must fit inside the margins of Letter, which is shorter than A4, with its plot drawn."""
    (folder / "report.html").write_bytes(report)
    with chromium.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((folder / "report.html").as_uri())
        page.emulate_media(media="print")
        summary = page.locator(".summary")
        assert summary.bounding_box()["height"] < (279.4 - 2 * 14) / 25.4 * 96
        assert summary.locator(".js-plotly-plot .point").count() > 10
        return summary.inner_text()


def test_five_clicks_lead_from_a_spreadsheet_to_a_report_for_a_manager(dashboard, chromium, tmp_path):
    rows = [line.split(",") for line in (FILES / "generator_fans.csv").read_text().split()[1:]]
    with xlsxwriter.Workbook(tmp_path / "Fan returns.xlsx") as book:
        sheet = book.add_worksheet()
        for index, row in enumerate([("Hours", "Status"), *((float(time), status) for time, status in rows)]):
            sheet.write_row(index, 0, row)
    report, clicks = report_by_clicks(dashboard, tmp_path / "Fan returns.xlsx")
    text = first_printed_page(chromium, report, tmp_path)
    assert clicks <= 5 and text.startswith("Fan returns") and re.search(r"\d+ [A-Z][a-z]+ 20\d\d", text)
    assert all(words in text for words in ("10% fail by 3,137 hours; 95% interval", "70 units: 12 failed", "Weibull"))


def test_from_an_upload_with_two_failure_modes_to_a_report_of_both(dashboard, chromium, tmp_path):
    report, _ = report_by_clicks(dashboard, Path(str(FILES / "simulated_failure_modes.csv")), "Change the seal first.")
    text = first_printed_page(chromium, report, tmp_path)
    assert "Change the seal first." in text and "Weibull for each failure mode" in text
    assert re.search(r"seal\s+17\s+3,362", text) and re.search(r"bearing\s+35\s+4,027", text)


def test_on_a_phone_charts_download_no_legend_is_covered_and_credible_limits_show(dashboard):
    analysis = examples.load("generator_fans").updated(method="profile", replicates=39, draws=2000)
    page = dashboard.open("Report").upload("fans.json", to_json(analysis)).page
    page.set_viewport_size({"width": 390, "height": 844})
    assert_charts_download(dashboard.wait_until_idle().page)
    toolbar, legend = (page.locator(part).first.bounding_box() for part in (".modebar", ".legend"))
    assert toolbar["y"] + toolbar["height"] <= legend["y"]
    page.locator(".modebar-btn").first.click(trial=True)  # it is neither clipped nor covered
    page.goto(page.url.replace("/Report", "/Intervals"))
    last = dashboard.wait_until_idle().main.get_by_text("Credible, upper").bounding_box()
    assert last["x"] + last["width"] <= 390


def test_from_an_uploaded_file_to_both_kinds_of_interval(dashboard):
    dashboard.open().upload("fluid.csv", (FILES / "fluid_two_voltages.csv").read_bytes())
    dashboard.click("A complete sample: censor it as a plan would")
    dashboard.choose("Censoring scheme", lt.schemes.JointTypeII.title).fill("Failures wanted, r", 28)
    dashboard.choose("Life distribution", "Gumbel type-II (Fréchet, inverse Weibull)").choose(
        "Shared parameters", "beta"
    )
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


def test_a_deep_link_works_on_a_server_just_started_and_asks_no_other_host(chromium, tmp_path):
    with serving(tmp_path) as address, chromium.new_context() as context:
        asked = set()
        context.on("request", lambda request: asked.add(urlsplit(request.url).hostname))
        dashboard = Dashboard(context.new_page(), address).open("Predict")
        assert "a new unit fails between" in dashboard.text and "Page not found" not in dashboard.page.content()
        assert asked - {None} == {"127.0.0.1"}


def test_downloads_open_and_the_report_draws_its_charts_offline(dashboard, chromium, tmp_path):
    analysis = examples.load("generator_fans").updated(method="profile", draws=2000)
    dashboard.open("Report").upload("fans.json", to_json(analysis)).fill("Title", "<b>Fans</b>")
    dashboard.choose("Further sections", "Bayes")
    assert from_json(dashboard.download("Save the analysis")).name == "<b>Fans</b>"
    assert "Parameters" in CalamineWorkbook.from_filelike(io.BytesIO(dashboard.download("Workbook"))).sheet_names
    assert dashboard.click("The report's warnings and tables").download("Posterior draws").count(b"\n") == 2001
    (tmp_path / "report.html").write_bytes(dashboard.download("HTML report"))
    with chromium.new_context(offline=True) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((tmp_path / "report.html").as_uri())
        assert page.locator("h1").inner_text() == "<b>Fans</b>" and errors == []
        assert page.locator(".chart.js-plotly-plot").count() == page.locator(".chart").count() > 7
        assert_charts_download(page)


def test_slow_work_shows_progress_and_can_be_stopped(dashboard):
    slow = examples.load("system_e").updated(method="profile", replicates=1_000_000)
    slow = slow.updated(pages={"Intervals": {"methods": ["profile", "percentile"]}})
    dashboard.open("Report").upload("slow.json", to_json(slow))
    dashboard.sidebar.get_by_role("link", name="Intervals").click()
    dashboard.main.get_by_text("by every method").wait_for()  # the page does not wait for the bootstrap
    dashboard.sidebar.get_by_role("button", name="Stop").click()
    assert "was stopped" in dashboard.wait_until_idle().sidebar.inner_text()


def test_a_name_shows_as_it_is_written(dashboard):
    name = '<b>x</b> $a_b$ 50% & :red[more] it\'s "q"'
    data = lt.LifeData([1, 2, 3, 4, 6, 9], [1, 2, 3, 4, 6, 9], [1] * 6, [0, 0, 0, 1, 1, 1], (name, "=1+1"))
    analysis = Analysis(data, lt.Model("weibull", lt.Groups()))
    dashboard.open("Report").upload("names.json", to_json(analysis)).go_to("Fit")
    assert f"{name}: 10% fail by" in dashboard.text and f"shape[{name}]" in dashboard.text
    assert dashboard.page.locator(".legendtext").all_text_contents()[:2] == [name, "=1+1"]
