"""`assess`, and the simulated tests behind it."""

import re
from pathlib import Path

import numpy as np
import pytest

import lifetest_core as lt
from lifetest_core import design, schemes

B10, WEIBULL = lt.Quantile(0.1), {"shape": 2, "scale": 1}


def test_a_large_test_scatters_as_the_information_says():
    model, truth = lt.Model("weibull", lt.ConstantStress()), WEIBULL | {"factor": 2}
    found = design.assess(model, truth, schemes.TypeII(200, 120), tests=2000)
    for name, error in found.standard_errors.items():
        assert found.simulated(name).std() == pytest.approx(error, rel=0.06)
    assert np.exp(1.96 * np.log(found.simulated(B10)).std()) == pytest.approx(found.precision(B10), rel=0.01)
    assert found.no_estimate == 0 and not found.notes


def test_there_is_no_estimate_when_either_group_has_no_failure():
    model, truth = lt.Model("exponential", lt.ConstantStress()), {"scale": 10, "factor": 2}
    found = design.assess(model, truth, schemes.TypeI(10, 1.0), tests=4000)
    assert found.no_estimate == pytest.approx(1 - np.expm1(-1) * np.expm1(-2), abs=0.03)
    assert found.failures == pytest.approx({"use": -10 * np.expm1(-0.1), "accelerated": -10 * np.expm1(-0.2)})
    assert "Few failures" in found.notes[0]


def test_the_share_without_an_estimate_is_that_of_fitting_one_test_at_a_time():
    trial = lt.Model("weibull", lt.StepStress(0.4)), WEIBULL | {"factor": 2}, schemes.TypeI(10, 0.7)
    refused = 0
    for seed in range(300):
        try:
            lt.fit(lt.simulate(*trial, seed=seed), trial[0])
        except lt.NoEstimateError:
            refused += 1
    assert design.assess(*trial, tests=2000).no_estimate == pytest.approx(refused / 300, abs=0.07)


def test_a_small_change_of_design_moves_each_simulated_estimate_a_little():
    before, after, other = (
        design.assess(lt.Model("weibull"), WEIBULL, schemes.TypeI(n, 1.2), 400, seed).simulated(B10)
        for n, seed in ((40, 0), (41, 0), (41, 1))
    )
    assert np.corrcoef(before, after)[0, 1] > 0.98 and abs(np.corrcoef(before, other)[0, 1]) < 0.2


def test_a_design_counts_every_unified_hybrid_case():
    any_case, one_case = (
        design.assess(lt.Model("weibull"), WEIBULL, schemes.UnifiedHybrid(20, 5, 12, 0.6, 1.0, case), 50)
        for case in (None, 1)
    )
    assert sum(one_case.cases[None].values()) == pytest.approx(1)
    assert one_case.simulated(B10).tolist() == any_case.simulated(B10).tolist()


@pytest.mark.parametrize(
    ("model", "truth", "plan"),
    [
        (lt.Model("weibull"), WEIBULL, schemes.PeriodicInspection(30, [1.0])),
        (lt.Model("weibull", lt.StepStress(2)), WEIBULL | {"factor": 2}, schemes.TypeI(30, 1)),
        (lt.Model("lognormal"), {"mu": 0, "sigma": 0.01}, schemes.TypeI(30, 0.1)),
        (
            lt.Model("weibull", lt.LifeStress({"load": "inverse_power"}, {"load": 1})),
            WEIBULL | {"slope[load]": 1},
            {2: schemes.TypeI(30, 1)},
        ),
    ],
)
def test_a_test_that_cannot_settle_the_parameters_has_no_precision(model, truth, plan):
    found = design.assess(model, truth, plan, tests=50)
    assert found.no_estimate == 1 and "50 of 50 simulated tests have no estimate" in repr(found)
    with pytest.raises(lt.NoEstimateError, match="cannot settle"):
        found.precision(B10)


def test_the_manual_gives_what_it_says():
    """A line that ends in a comment with a value must have that value, to the digits shown."""
    manual, names, checked = (Path(__file__).parents[3] / "docs" / "design.md").read_text(), {}, 0
    for block in re.findall(r"```python\n(.*?)```", manual, re.DOTALL):
        exec(block, names)
        for code, whole, decimals in re.findall(r"^(\S.*?)  +# (\d+)(?:\.(\d+))?\b", block, re.MULTILINE):
            assert round(eval(code, names), len(decimals)) == float(f"{whole}.{decimals}"), code
            checked += 1
    assert checked >= 5
