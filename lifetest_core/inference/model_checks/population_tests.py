"""Whether the data holds more than one plain population: a defective share, a threshold, parts or unlike modes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import special

from lifetest_core.autodiff import quiet
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.inference.fit import Fit, fit, maxima_of, resamples_of, space_of
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.maxima import best_peaks, objective_of, regular_only, starting_points
from lifetest_core.inference.maximising.newton_solver import maximise
from lifetest_core.models.model import Model, family_of
from lifetest_core.models.populations import Defective, Mixture, Modes, Threshold
from lifetest_core.models.related_models import as_one_population, parts_of, with_family
from lifetest_core.progress import part, report

if TYPE_CHECKING:
    import pandas as pd

REPLICATES = 199
_ENOUGH_AS_HIGH = 10  # Besag and Clifford's sequential test: by then the p-value is known to be large
_AT_A_TIME, _SOLVER_STEPS = 40, 50
_FEWEST_FAILURES = {Defective: 5, Threshold: 10, Mixture: 15}
_MOST_FAILURES_SIMULATED = 2_000


class PopulationTest(NamedTuple):
    """Of one population against the wider `model`. Its `fit` is None if it has no estimate, and `note` says why."""

    model: Model
    fit: Fit | None
    statistic: float = np.nan
    p_value: float = np.nan
    note: str = ""


def wider_models(data: LifeData, model: Model) -> Iterator[Model]:
    """Those that the data could carry. `model` is of one population."""
    (family,) = parts_of(model)
    if len(data.modes) > 1:
        yield replace(model, family=Modes(family))
    if data.failures >= _FEWEST_FAILURES[Defective] and data.survived.any():
        yield replace(model, family=Defective(family))
    if data.failures >= _FEWEST_FAILURES[Threshold]:
        yield replace(model, family=Threshold(family))
    if data.failures >= _FEWEST_FAILURES[Mixture]:
        yield replace(model, family=Mixture([family, family]))
        if not data.modes and len(family_of(model).parameters) > 1:  # constant rates only add up
            yield replace(model, family=Modes([family, family]))


def modes_differ(data: LifeData, model: Model) -> PopulationTest:
    """Whether each mode's share of the failures changes with age or stress, which one population cannot describe.

    It is tested between Weibull modes, since they alone make a population of their own family when they are alike.
    """
    one = fit(data, replace(with_family(model, "weibull"), fixed=None))
    several = fit(data, replace(one.model, family=Modes("weibull")))
    counts = np.array(list(data.failures_by_mode().values()))
    naming = float(special.xlogy(counts, counts / counts.sum()).sum())
    statistic = max(0.0, 2 * (several.loglik - one.loglik - naming))
    freedom = len(space_of(several).free) - len(space_of(one).free) - (len(data.modes) - 1)
    note = "Whether Weibull modes differ in shape or acceleration, by the chi-squared approximation."
    return PopulationTest(several.model, several, statistic, float(special.chdtrc(freedom, statistic)), note)


def _highest_peaks(likelihood: Likelihood) -> np.ndarray:
    """Of each data set of a batch, searched from starts of its own as the data was. -inf where there is none."""
    own = [starting_points(likelihood.take(np.array([member]))) for member in range(likelihood.size)]
    starts = np.array([points[turn % len(points)] for turn in range(max(map(len, own))) for points in own])
    searches = maximise(objective_of(likelihood), likelihood.coordinates.of(starts), steps=_SOLVER_STEPS)
    peaks = best_peaks(likelihood, regular_only(likelihood, searches))
    return np.where(peaks.found, peaks.value, -np.inf)


def _simulated_p_value(one: Fit, wider: Fit, statistic: float, replicates: int, seed: int) -> tuple[float, int]:
    """From resamples of the one population, with how many were needed."""
    coordinates, as_high = maxima_of(wider).likelihood.coordinates, list[bool]()
    for batch in resamples_of(one, replicates, seed).batches():
        fitted = np.flatnonzero(batch.found)
        for members in (fitted[start : start + _AT_A_TIME] for start in range(0, len(fitted), _AT_A_TIME)):
            report(len(as_high) / replicates)
            heights = _highest_peaks(Likelihood(coordinates.space, batch.likelihood.take(members).blocks, coordinates))
            as_high += (2 * (heights - batch.loglik[members]) >= statistic).tolist()
            if sum(as_high) >= _ENOUGH_AS_HIGH:
                tried = int(np.flatnonzero(as_high)[_ENOUGH_AS_HIGH - 1]) + 1
                return _ENOUGH_AS_HIGH / tried, tried
    return (sum(as_high) + 1) / (len(as_high) + 1), len(as_high)


@quiet
def population_test(one: Fit, model: Model, replicates: int = REPLICATES, seed: int = 0) -> PopulationTest:
    try:
        wider = fit(one.data, model)
        if space_of(wider).modes:
            return modes_differ(one.data, one.model)._replace(model=model, fit=wider)
    except (DataError, NoEstimateError) as error:
        return PopulationTest(model, None, note=str(error))
    statistic = 2 * (wider.loglik - one.loglik)
    if statistic < 1e-6:
        return PopulationTest(model, wider, 0.0, 1.0, "It fits no better.")
    if one.data.failures > _MOST_FAILURES_SIMULATED:
        note = "Too many failures to simulate. With so many, judge by how far the answer moves."
        return PopulationTest(model, wider, statistic, note=note)
    # A fit of its own, since a fit keeps only one set of resamples.
    chance, tried = _simulated_p_value(Fit(one.data, one.model, maxima_of(one)), wider, statistic, replicates, seed)
    return PopulationTest(model, wider, statistic, chance, f"From {tried:,} simulated tests.")


def population_tests(fitted: Fit, replicates: int = REPLICATES, seed: int = 0) -> pd.DataFrame:
    """A row for each wider model that the data could carry: model, statistic, p_value and note.

    Each tests one population of the fit's family against that model. A small p-value speaks for the wider one.
    """
    import pandas as pd

    one = fit(fitted.data, as_one_population(fitted.model))
    models, rows = list(wider_models(one.data, one.model)), []
    for index, model in enumerate(models):
        with part(index, len(models)):
            test = population_test(one, model, replicates, seed)
        rows.append((family_of(model).title, test.statistic, test.p_value, test.note))
    return pd.DataFrame(rows, columns=["model", "statistic", "p_value", "note"])
