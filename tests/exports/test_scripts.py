"""Each script is run, and what it prints is held against the tables of the same analysis."""

import subprocess
import sys

import pytest
from exports_support import cheap, full_report, report_of, sections_for
from page_support import AWKWARD_NAMES, ROOT
from results_support import quick, table

import lifetest_core as lt
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.exports import python_script
from lifetest_core.reading import to_csv
from lifetest_core.results.shared_results import Work


def printed_by(work, sections):
    printed = []
    exec(python_script.script_of(work, sections), {"print": lambda *values: printed.extend(values)})
    return printed


def limits_in(printed):
    return {end for one in printed if isinstance(one, lt.Interval) for end in (one.lower, one.upper)}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["generator_fans", "system_e", "motorettes", "awkward"])
def test_the_script_gives_the_very_numbers_of_the_tables(name):
    work, report = Work(cheap(name)), full_report(name)
    printed = printed_by(work, sections_for(name))
    titles = {"Parameters", "Life and reliability", "Confidence and credible", "Credible intervals", "New units"}
    for title in titles | {"motorettes": {"Stress and life"}, "system_e": {"Every interval"}}.get(name, set()):
        limits = table(report, title).filter(regex="(?i)lower|upper").stack().dropna()
        assert len(limits) > 1 and set(limits) <= limits_in(printed), title
    numbers = {value for value in printed if isinstance(value, float)}
    assert set(table(report, "Warranty").iloc[:, 0]) <= numbers
    assert set(table(report, "Bayes estimates").stack().dropna()) <= numbers


def test_the_script_runs_on_its_own_and_names_stay_text(tmp_path):
    (tmp_path / "analysis.py").write_text(python_script.script_of(Work(quick("awkward")), ["Fit"]), encoding="utf-8")
    environment = {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
    done = subprocess.run(
        [sys.executable, "analysis.py"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert all(f"scale[{name}]" in done.stdout for name in AWKWARD_NAMES)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_large_data_is_read_from_a_file_and_keeps_its_plan(tmp_path, monkeypatch):
    model = lt.Model("weibull", lt.ConstantStress())
    data = lt.simulate(model, {"shape": 2, "scale": 9, "factor": 2}, lt.schemes.TypeII(400, 300))
    work = Work(Analysis(data, model).updated(method="percentile", replicates=39))
    (tmp_path / python_script.DATA_FILE).write_text(to_csv(data))
    monkeypatch.chdir(tmp_path)
    assert len(python_script.script_of(work, ["Fit"]).splitlines()) < 30
    assert set(table(report_of(work.analysis, ["Fit"]), "Parameters")["Lower 95%"]) <= limits_in(
        printed_by(work, ["Fit"])
    )
