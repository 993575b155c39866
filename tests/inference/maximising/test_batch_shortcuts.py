"""Shortcuts for batches change no sum."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifetest_core as lt
from lifetest_core.data.batch import Block, Points
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.newton_solver import _bends_and_axes
from lifetest_core.models.parameter_space import ParameterSpace

pytestmark = pytest.mark.usefixtures("quiet")


def test_rotation_gives_the_eigenvalues_and_vectors():
    matrices = np.random.default_rng(0).normal(size=(300, 2, 2))
    matrices = np.vstack(
        [matrices + matrices.mT, [np.zeros((2, 2)), np.eye(2), np.diag([1e12, 1e-9]), np.ones((2, 2))]]
    )
    bends, axes = _bends_and_axes(matrices)
    assert_allclose(bends, np.linalg.eigvalsh(matrices), rtol=1e-9, atol=1e-14)
    assert_allclose(axes * bends[:, None] @ axes.mT, matrices, atol=1e-12)


@pytest.mark.parametrize("late", [False, True])
def test_packed_and_joined_blocks_have_the_sum_of_their_rows(late):
    rng, blocks, expected = np.random.default_rng(0), [], 0.0
    for volts in (1.0, 2.0, 3.0):
        times, count = 0.2 + rng.random((4, 30)), 1.0 * (rng.random((4, 30)) < 0.4)
        failed, entry = count * rng.integers(2, size=(4, 30)), rng.choice([0, 0.1, 0.2], (4, 30)) * late
        blocks.append(Block(Points(times, failed, count), None, {"volts": volts}, entry=entry if late else None))
        life = stats.weibull_min(2, scale=1 / volts)
        terms = failed * life.logpdf(times) + (count - failed) * life.logsf(times) - count * life.logsf(entry)
        expected += terms.sum(axis=1)
    space = ParameterSpace(lt.Model("weibull", lt.LifeStress({"volts": "inverse_power"}, {"volts": 1})), (), ["volts"])
    likelihood = Likelihood(space, [block.packed() for block in blocks])
    working = space.working({"shape": 2, "scale": 1, "slope[volts]": 1})
    assert likelihood.width < 60
    assert_allclose(likelihood.values(np.tile(working, (4, 1, 1)))[:, 0], expected, rtol=1e-12)
