"""Saved studies, the exports, the charts and the examples of the manual."""

import csv
import io
import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from page_support import AWKWARD_NAMES

import lifetest_core as lt
from lifetest_core.examples.study_presets import STUDY_PRESETS
from lifetest_core.plots import studies as plots
from lifetest_core.studies.latex import escaped, with_error
from lifetest_core.studies.saved_study import FORMAT, from_json, to_json

HERE = Path(__file__).parent
SAVED = (HERE / "files/study_format_1.json").read_text()


@pytest.mark.parametrize("name", STUDY_PRESETS)
def test_a_study_opens_as_it_was_saved(name):
    spec = STUDY_PRESETS[name].spec()
    assert from_json(to_json(spec)) == spec


def test_every_format_has_a_file_that_still_opens():
    assert len(list((HERE / "files").glob("study_format_*.json"))) == FORMAT
    spec = from_json(SAVED)
    assert (spec.methods, spec.replicates, spec.seed, spec.levels) == (("profile", "mcmc"), 200, 5, (0.9, 0.95))
    assert spec.cells[0].plan == {60.0: lt.schemes.TypeII(10, 8), 90.0: lt.schemes.PeriodicInspection(10, [0.5, 1])}
    assert spec.priors == {"firm": {"shape": lt.priors.Gamma(4, 2)}}
    assert (spec.targets, spec.losses) == (("shape", lt.Quantile(0.1)), (lt.losses.Linex(1),))
    spec = from_json((HERE / "files/study_format_2.json").read_text())
    assert (spec.methods, spec.predictions, spec.numbers) == (("spacings", "mcmc"), ((2, 10, None),), [7])
    assert spec.cells[0].plan == lt.schemes.FirstFailure("2, 0*3", 3)
    assert spec.priors_of(spec.cells[0]) == {"own": {"shape": lt.priors.Gamma(4, 2)}}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": FORMAT + 1}, "newer Lifetest"),
        ({"content": "Lifetest analysis"}, "not a saved Lifetest study"),
        ({"cells": [{"model": 1}]}, "damaged"),
        ({"cells": []}, "not 0"),
        ({"replicates": 10**12}, "replicates must be"),
        ({"targets": ["size"]}, "not 'size'"),
        ({"losses": [{"kind": "Popen"}]}, "does not know the kind"),
        ({"colour": "red"}, "damaged"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(change, cause):
    with pytest.raises(lt.DataError, match=cause):
        from_json(json.dumps(json.loads(SAVED) | change))


@pytest.fixture(scope="module")
def awkward():
    plan = {name: lt.schemes.Complete(10) for name in AWKWARD_NAMES}
    options = {"priors": {name: {} for name in AWKWARD_NAMES[:3]}, "level": [0.8, 0.95], "draws": 100, "workers": 1}
    return lt.study(
        lt.Model("exponential", lt.Groups()), {"scale": 2}, plan, ["wald", "importance"], replicates=5, **options
    )


def test_csv_keeps_names_as_text_and_numbers_in_full(awkward):
    rows = list(csv.DictReader(io.StringIO(awkward.to_csv())))
    assert [row["target"] for row in rows[:5]] == [f"scale[{name}]" for name in AWKWARD_NAMES]
    assert {row["prior"] for row in rows} == {"", "'=1+1", "<b>x</b>", "$a_b$"}
    assert [float(row["bias"]) for row in rows] == awkward.table["bias"].tolist()


def test_latex_escapes_every_special_sign(awkward):
    written = [r"=1+1", r"\textless{}b\textgreater{}x\textless{}/b\textgreater{}", r"\$a\_b\$", r"50\% \& more"]
    written += [r"it\textquotesingle{}s \textquotedbl{}q\textquotedbl{}"]
    assert all(f"scale{{[}}{name}{{]}}" in awkward.to_latex() for name in written)
    assert escaped("\\input{x}\n\n--") == r"\textbackslash{}input\{x\} -{}-"
    assert escaped("λ[Ω]") == r"$\lambda${[}$\Omega${]}"


def has_latex():
    if not all(map(shutil.which, ("pdflatex", "pdftotext", "kpsewhich"))):
        return False
    return subprocess.run(["kpsewhich", "lmodern.sty", "booktabs.sty"], capture_output=True).returncode == 0


@pytest.mark.skipif(not has_latex(), reason="needs pdflatex with lmodern and booktabs, and pdftotext")
def test_latex_compiles_within_the_page_and_prints_the_names(awkward, tmp_path):
    packages = r"\usepackage[T1]{fontenc}\usepackage{lmodern,booktabs,longtable}"
    body = awkward.to_latex()
    (tmp_path / "paper.tex").write_text(
        f"\\documentclass{{article}}{packages}\\begin{{document}}\n{body}\\end{{document}}"
    )
    log = subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, capture_output=True, text=True)
    assert log.returncode == 0 and "Overfull" not in log.stdout, log.stdout
    text = subprocess.check_output(["pdftotext", "paper.pdf", "-"], cwd=tmp_path, text=True)
    assert all(f"scale[{name}]" in text for name in AWKWARD_NAMES)


@pytest.mark.parametrize(
    ("value", "error", "written"),
    [
        (2.66431, 0.0123, r"$2.664$\,(12)"),
        (-0.00004, 0.00996, r"$0.000$\,(10)"),
        (123456.0, 2345.0, r"$1.235$\,(23)\,$\times 10^{5}$"),
        (3.21e-9, 4.5e-10, r"$3.21$\,(45)\,$\times 10^{-9}$"),
        (float("nan"), 1.0, "--"),
    ],
)
def test_a_figure_is_written_to_the_digits_of_its_error(value, error, written):
    assert with_error(value, error) == written


def test_charts_show_the_table(awkward):
    rows = awkward.table.query("target == 'scale[<b>x</b>]'")
    wald = rows[rows["method"] == "wald"]
    assert list(plots.study(awkward, target="scale[<b>x</b>]").data[0].y) == wald["coverage"].tolist()
    assert list(plots.coverage_against_size(rows, 0.8).data[-1].y) == [0.8, 0.8]
    errors = plots.study(awkward, "rmse", "scale[<b>x</b>]")
    assert list(errors.data[0].y) == [wald["rmse"].iloc[0]]
    assert len({trace.marker.color for trace in errors.data}) == 4
    assert "<b>" not in errors.layout.yaxis.title.text + "".join(trace.name for trace in errors.data)


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (HERE.parents[1] / "docs/studies.md").read_text("utf-8"), re.DOTALL)
    exec("\n".join(blocks), names := {})
    assert names["study"].table["cell"].nunique() > 1
