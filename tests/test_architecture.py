"""The shape of the project: imports run one way, and what is public stays public."""

import ast
import subprocess
import sys
import zipfile

import pytest
from page_support import ROOT

import lifetest_core as lt

# A folder may import from those before it. Modules at the top of the core come before them all.
LAYERS = ["data", "families", "models", "schemes", "reading", "inference", "bayes"]
LAYERS += ["caution_checks", "design", "saving", "studies", "plots", "analysis", "results", "exports", "examples"]
CORE = ROOT / "lifetest_core"


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def rank(name):
    return LAYERS.index(name) if name in LAYERS else -1


def test_every_folder_of_the_core_is_a_layer():
    assert {path.parent.name for path in CORE.glob("*/__init__.py")} == set(LAYERS)


def test_the_core_is_free_of_streamlit_and_its_imports_run_one_way():
    wrong = [
        (str(path.relative_to(CORE)), ".".join(names))
        for path in CORE.rglob("*.py")
        for names in imports_of(path)
        if names[0] in ("streamlit", "lifetest_ui")
        or (
            names[0] == "lifetest_core"
            and path != CORE / "__init__.py"
            and (len(names) == 1 or rank(names[1]) > rank(path.relative_to(CORE).parts[0]))
        )
    ]
    assert wrong == []


def test_importing_the_core_leaves_the_slow_libraries_alone():
    code = "import sys, lifetest_core; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert not {"streamlit", "scipy.stats", "arviz_stats", "distributed"} & set(loaded.split())


@pytest.mark.parametrize("namespace", [lt, lt.schemes, lt.priors, lt.losses, lt.plots, lt.design])
def test_every_public_name_is_in_the_manual(namespace):
    manual = " ".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    assert [name for name in namespace.__all__ if name not in manual or not hasattr(namespace, name)] == []


def test_the_wheel_holds_the_dashboard_inside_its_two_packages(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    names = set(zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist())
    assert {name.split("/")[0] for name in names if ".dist-info" not in name} == {"lifetest_core", "lifetest_ui"}
    shipped = ["app.py", ".streamlit/config.toml", *(f"pages/{path.name}" for path in (ROOT / "pages").glob("*.py"))]
    assert {f"lifetest_ui/dashboard/{name}" for name in shipped} <= names
    assert {"lifetest_core/examples/files/motorettes.csv", "lifetest_core/exports/html_report.html"} <= names
