"""Forward differentiation against differences, and its functions in their far tails against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from lifetest_core import autodiff

POINT = np.array([0.7, 1.3, 0.4])
ROWS = np.array([0.5, 1.0, 2.5])
FORMULAS = {
    "sums": lambda x, y, z: 2 + x - y + (1 - z) - 3 + -x * y,
    "products": lambda x, y, z: x * y * z * x * 2.5,
    "a square": lambda x, y, z: (x + y) * (x + y),
    "an array on the left": lambda x, y, z: ROWS * x * y + (ROWS - z) * (ROWS + x),
    "exp": lambda x, y, z: autodiff.exp(x * y - z * ROWS),
    "log": lambda x, y, z: autodiff.log(x * y + z * ROWS),
    "softplus": lambda x, y, z: autodiff.softplus(x * y - z * ROWS),
    "log1mexp": lambda x, y, z: autodiff.log1mexp(x * y * z * ROWS),
    "log_extreme_cdf": lambda x, y, z: autodiff.log_extreme_cdf(x * y - z * ROWS),
    "log_normal_cdf": lambda x, y, z: autodiff.log_normal_cdf(x * y - z * ROWS),
    "log_gamma": lambda x, y, z: autodiff.log_gamma(x * y + z * ROWS),
    "where": lambda x, y, z: autodiff.where(ROWS > 0.7, x * y * y, autodiff.where(ROWS > 0, autodiff.exp(z), 4.0)),
    "differenced": lambda x, y, z: autodiff.differenced(lambda a, b, c: np.sin(a * b) * c, x * y, z * x, ROWS),
    "differenced in three": lambda x, y, z: autodiff.differenced(lambda a, b, c: np.sin(a * b + c) * c, z, x * y, x),
    "a constant": lambda x, y, z: 4.0,
}


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_derivatives_match_differences(formula):
    def at(shift):
        return np.broadcast_to(formula(*(POINT + shift)), ROWS.shape)

    step = 1e-4
    moves = step * np.eye(3)
    value, gradient, hessian = autodiff.dense(formula(*map(autodiff.variable, POINT, range(3))), ROWS.shape, 3)
    assert_allclose(value, at(0), rtol=1e-14)
    for i, a in enumerate(moves):
        assert_allclose(gradient[:, i], (at(a) - at(-a)) / (2 * step), rtol=1e-6, atol=1e-7)
        for j, b in enumerate(moves):
            mixed = (at(a + b) - at(a - b) - at(b - a) + at(-a - b)) / (2 * step) ** 2
            assert_allclose(hessian[:, i, j], mixed, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize(
    ("function", "reference", "points"),
    [
        (autodiff.softplus, lambda z: np.logaddexp(0, z), [-700, -30, 0, 30, 45, 1e5]),
        (autodiff.log1mexp, stats.expon.logcdf, [1e-100, 1e-9, 0.68, 0.7, 5]),
        (autodiff.log1mexp, lambda u: -np.exp(-u), [40, 600]),
        (autodiff.log_extreme_cdf, lambda z: np.log(-np.expm1(-np.exp(z))), [-600, -41, -39, -3, 0, 1]),
        (autodiff.log_extreme_cdf, lambda z: z, [-1e5, -800]),
        (autodiff.log_extreme_cdf, lambda z: -np.exp(-np.exp(z)), [4, 6, 8, 1e5]),
        (autodiff.log_normal_cdf, stats.norm.logcdf, [-1e4, -40, 0, 8, 50]),
        (autodiff.log_gamma, special.loggamma, [1e-9, 0.5, 1e9]),
    ],
)
@autodiff.quiet
def test_far_tails_keep_their_digits_and_finite_derivatives(function, reference, points):
    points = np.array(points, dtype=float)
    value, gradient, hessian = autodiff.dense(function(autodiff.variable(points, 0)), points.shape, 1)
    assert_allclose(value, reference(points), rtol=1e-12)
    assert_allclose(function(points), value, rtol=0)
    assert np.isfinite([gradient[:, 0], hessian[:, 0, 0]]).all()


def test_the_normal_slope_far_below_the_mean_is_the_distance():
    assert autodiff.log_normal_cdf(autodiff.variable(-1e4, 0)).first[0] == pytest.approx(1e4 + 1e-4, rel=1e-12)


def test_an_impossible_row_with_a_count_of_zero_adds_nothing():
    parts = autodiff.dense(autodiff.exp(autodiff.variable(1e6, 0) * 2.0) * 0.0, (), 1)
    assert [part.item() for part in parts] == [0, 0, 0]


def test_a_term_that_does_not_vary_by_row_stays_a_scalar():
    total = autodiff.exp(autodiff.variable(0.5, 0)) + autodiff.variable(0.2, 1) * ROWS
    assert (np.shape(total.first[0]), np.shape(total.first[1]), list(total.second)) == ((), (3,), [(0, 0)])


def test_operands_are_left_as_they_were():
    x = autodiff.exp(autodiff.variable(ROWS, 0) * autodiff.variable(2.0, 1))
    before = autodiff.dense(x, ROWS.shape, 2)
    autodiff.differenced(np.multiply, x + 1, autodiff.log(x * x - x))
    for old, new in zip(before, autodiff.dense(x, ROWS.shape, 2), strict=True):
        assert_allclose(new, old, rtol=0)
