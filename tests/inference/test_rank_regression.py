"""Rank regression, against ranks worked out by hand and straight lines from numpy."""

import numpy as np
import pytest
from inference_support import sample
from scipy import stats

import lifetest_core as lt
from lifetest_core.inference.rank_regression import adjusted_ranks

WEIBULL = lt.Model("weibull")


def johnson(data):
    """Unit by unit, as the textbooks do it."""
    units = sorted(
        zip(data.lower.repeat(data.count.astype(int)), data.survived.repeat(data.count.astype(int)), strict=True)
    )
    rank, found = 0, []
    for before, (time, survived) in enumerate(units):
        if not survived:
            rank += (len(units) + 1 - rank) / (1 + len(units) - before)
            found.append((time, rank))
    return np.array(found).T


TIED = sample([10, 30, 30, 55, 80], [20, 30, 90], [1, 2, 1, 1, 3, 4, 2, 5])


def test_ranks_put_failures_before_suspensions_and_give_each_tied_failure_a_point():
    assert np.array(adjusted_ranks(TIED)) == pytest.approx(johnson(TIED))


@pytest.mark.parametrize("ranks", ["benard", "median"])
@pytest.mark.parametrize("direction", ["x_on_y", "y_on_x"])
@pytest.mark.parametrize(
    ("family", "scale", "paper"),
    [("weibull", np.log, stats.gumbel_l), ("lognormal", np.log, stats.norm), ("logistic", np.array, stats.logistic)],
)
def test_the_line_is_that_of_least_squares(family, scale, paper, direction, ranks):
    times, rank = johnson(TIED)
    shares = (rank - 0.3) / (TIED.units + 0.4) if ranks == "benard" else stats.beta.median(rank, TIED.units - rank + 1)
    x, y = scale(times), paper.ppf(shares)
    line = np.polyfit(y, x, 1) if direction == "x_on_y" else [1, -(own := np.polyfit(x, y, 1))[1]] / own[0]
    found = lt.rank_regression(TIED, lt.Model(family), direction, ranks)
    lives = [found.estimate(lt.Quantile(p)) for p in (0.3, 0.9)]
    assert scale(lives) == pytest.approx(np.polyval(line, paper.ppf([0.3, 0.9])), rel=1e-6)
    assert found.r_squared == pytest.approx(np.corrcoef(x, y)[0, 1] ** 2)


def test_groups_are_ranked_by_themselves():
    data = sample([1, 2, 4, 20, 30, 70], [], group=[0, 0, 0, 1, 1, 1], groups=("a", "b"))
    both, alone = (
        lt.rank_regression(data, lt.Model("weibull", lt.Groups())),
        lt.rank_regression(sample([20, 30, 70], []), WEIBULL),
    )
    assert [both.estimates[f"{name}[b]"] for name in alone.estimates] == pytest.approx(list(alone.estimates.values()))


@pytest.mark.parametrize(
    ("data", "model", "reason"),
    [
        (TIED, lt.Model("gamma"), "no standard probability paper"),
        (lt.LifeData([1, 2, 3], [2, 2, 5], [1, 1, 1]), WEIBULL, "exact failure times"),
        (TIED, lt.Model("weibull", lt.StepStress(40)), "one stress"),
        (sample([5], [9], [3, 4]), WEIBULL, "distinct failure times"),
    ],
)
def test_what_has_no_line_is_refused(data, model, reason):
    with pytest.raises((lt.DataError, lt.NoEstimateError), match=reason):
        lt.rank_regression(data, model)
