"""What all tests share."""

import gc
import sys

import numpy as np
import pytest

from lifetest_ui.store import options
from lifetest_ui.visitor import compute

pytest.register_assert_rewrite("page_support", "browser_support")
# The folders and files that `make quick` leaves out.
SLOW = {"analysis", "browser", "editors", "exports", "pages", "store", "studies"}
SLOW |= {"test_fit_conformance", "test_formula_everywhere", "test_populations", "test_unused_columns"}
SLOW |= {"test_population_edges"}
SLOW |= {"test_assessment", "test_bootstrap_intervals", "test_cautions", "test_confidence_intervals"}
SLOW |= {"test_decisions_and_predictions", "test_families", "test_hard_samples", "test_optima"}
SLOW |= {"test_priors", "test_random_removals", "test_reading_properties", "test_samplers"}


@pytest.fixture(scope="session", autouse=True)
def store_of_the_suite(tmp_path_factory):
    """No test, and no process that one starts, writes into the user's own data folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(options.FOLDER, str(tmp_path_factory.mktemp("store")))
        patch.delenv(options.DAYS, raising=False)
        patch.delenv(options.MEGABYTES, raising=False)
        yield


@pytest.fixture(scope="session", autouse=True)
def less_overhead():
    """Each AppTest would search every installed package for components, of which Lifetest uses none."""
    gc.freeze()  # and each full collection would walk through all the collected tests
    with pytest.MonkeyPatch.context() as patch:
        search = "streamlit.components.v2.manifest_scanner.scan_component_manifests"
        patch.setattr(search, lambda *_, **__: [])
        yield


@pytest.fixture
def store_folder(tmp_path, monkeypatch):
    """A store for this test alone."""
    monkeypatch.setenv(options.FOLDER, str(tmp_path / "store"))
    return tmp_path / "store"


@pytest.fixture(autouse=True)
def main_module():
    """Streamlit's AppTest leaves its script as `__main__`, which worker processes of later tests would run."""
    main = sys.modules["__main__"]
    yield
    sys.modules["__main__"] = main


def pytest_collection_modifyitems(items):
    for item in items:
        if "chromium" in item.fixturenames:
            item.add_marker(pytest.mark.browser)
        if item.path.parent.name == "pages":  # as the frame does, since the pages warn in their own words
            item.add_marker(pytest.mark.filterwarnings("ignore::UserWarning:lifetest_core"))
        if SLOW & {item.path.parent.name, item.path.stem}:
            item.add_marker(pytest.mark.slow)


@pytest.fixture
def quiet():
    """For tests whose own searches, or whose calls below the public API, overflow far from the maximum."""
    with np.errstate(all="ignore"):
        yield


@pytest.fixture
def without_slow_results(monkeypatch):
    """For pages whose calibrated limits and slow checks are not the subject: those are left to come."""
    monkeypatch.setattr(compute, "fill_in", lambda: None)
