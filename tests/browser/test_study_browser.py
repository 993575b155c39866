"""A study in a real browser: it outlives its tab and its server, stops, gives way, and gives its files."""

from browser_support import Dashboard, serving

from lifetest_core.studies.saved_study import from_json

ONE_CELL_DONE = "1 of 2 cells finished"


def test_a_long_study_is_found_again_after_a_reload_and_a_kill(chromium, tmp_path):
    with chromium.new_context() as mine, chromium.new_context() as theirs:
        with serving(tmp_path) as address:
            tab = Dashboard(mine.new_page(), address).open("Study").fill("Further sample sizes", "300000")
            tab.fill("Simulated tests per cell", 3_000)
            assert [cell.experiment.units for cell in from_json(tab.download("Study file")).cells] == [70, 300_000]
            tab.click("Run the study").go_to("Data").go_to("Study").reload()
            tab.main.get_by_text(ONE_CELL_DONE).wait_for()
            tab.click("Stop").click("Continue").main.get_by_text(ONE_CELL_DONE).wait_for()
            tab.page.close()
        with serving(tmp_path) as address:
            tab = Dashboard(mine.new_page(), address).open("Study")
            assert "Stopped at" in tab.text and "intervals for shape hold the true value in" in tab.text
            assert tab.main.get_by_test_id("stPlotlyChart").count() == 1
            assert len(tab.download("Whole table as CSV").splitlines()) == 1 + 3 * 2
            assert b"\\begin{longtable}" in tab.download("LaTeX tables")
            tab.click("Continue").main.get_by_text(ONE_CELL_DONE).wait_for()

            other = Dashboard(theirs.new_page(), address).open("Study")
            assert "hold the true value in" not in other.text
            other.fill("Simulated tests per cell", 10).click("Run the study")
            assert "Waiting for another visitor" in other.text
            tab.page.close()
            other.main.get_by_text("Finished:").wait_for()
            assert "Stopped at" in Dashboard(mine.new_page(), address).open("Study").text


def test_from_a_typed_formula_to_a_latex_table(dashboard):
    dashboard.open("Study").choose("Life distribution", "A formula: ready, or your own")
    dashboard.fill("Formula", "exp(-(t/a)^b - t/c")
    assert "position" in dashboard.text.lower() or "character" in dashboard.text
    dashboard.fill("Formula", "1/(1 + (t/eta)^k)").fill("Simulated tests per cell", 50).click("Run the study")
    dashboard.main.get_by_text("Finished:").wait_for()
    table = dashboard.wait_until_idle().download("LaTeX tables").decode()
    assert "\\begin{longtable}" in table and "eta" in table
