"""The generalized gamma's own derivatives, inverse and mean, against scipy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from lifetest_core.autodiff import dense, variable
from lifetest_core.families import FAMILIES

pytestmark = [pytest.mark.usefixtures("quiet"), pytest.mark.parametrize("q", [-1.5, -0.3, 0.1, 1.0, 3.0])]

FAMILY, TIMES, STEP = FAMILIES["generalized_gamma"], np.array([0.5, 1.0, 1.4, 2.0]), 1e-3


def by_scipy(mu, log_sigma, q):
    power = q / np.exp(log_sigma)
    return stats.gengamma(q**-2, power, scale=np.exp(mu + np.log(q * q) / power))


FORMULAS = {
    "ln h": (lambda *p: FAMILY.hazards(np.log(TIMES), *p)[0], lambda life: life.logpdf(TIMES) - life.logsf(TIMES)),
    "H": (lambda *p: FAMILY.hazards(np.log(TIMES), *p)[1], lambda life: -life.logsf(TIMES)),
    "ln t": (lambda *p: FAMILY.log_time(TIMES, *p), lambda life: np.log(life.isf(np.exp(-TIMES)))),
}


@pytest.mark.parametrize("name", FORMULAS)
def test_derivatives_are_the_differences_of_scipy(name, q):
    (ours, theirs), point, moves = FORMULAS[name], np.array([0.2, -0.7, q]), STEP * np.eye(3)

    def slopes(at):
        return np.array([theirs(by_scipy(*at + move)) - theirs(by_scipy(*at - move)) for move in moves]) / (2 * STEP)

    value, gradient, hessian = dense(ours(*(variable(x, i) for i, x in enumerate(point))), TIMES.shape, 3)
    bends = np.array([slopes(point + move) - slopes(point - move) for move in moves]) / (2 * STEP)
    assert_allclose(value, theirs(by_scipy(*point)), rtol=1e-9, atol=1e-12)
    assert_allclose(gradient, slopes(point).T, rtol=1e-4, atol=1e-5)
    assert_allclose(hessian, bends.T, rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("scale", [1, 0.005])
def test_the_mean_is_the_area_under_the_reliability(q, scale):
    point = 0.2, -1.2, q * scale
    area = integrate.quad(lambda s: np.exp(s - FAMILY.hazards(s, *point)[1]), -30, 60, points=[-2, 0, 2], limit=200)[0]
    assert np.exp(FAMILY.log_mean(*point)) == pytest.approx(area, rel=1e-7)
