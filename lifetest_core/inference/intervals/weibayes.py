"""A lower bound on life from a test with few failures or none, for an assumed Weibull shape."""

import numpy as np
from scipy import special

from lifetest_core.autodiff import quiet
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.formatting import plain
from lifetest_core.inference.fit_notes import model_notes
from lifetest_core.inference.intervals.interval import Interval, tails
from lifetest_core.input_limits import number
from lifetest_core.models.model import Model
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Hazard, Target


@quiet
def weibayes(data: LifeData, shape: float, target: Target = "scale", level: float = 0.95) -> Interval:
    """A lower bound on the scale, a B-life, the mean or a reliability, or an upper bound on a hazard.

    All units count as one population. With no failures the estimate is the best value that the target can take.
    """
    if not isinstance(data, LifeData):
        raise DataError("Give the data from `read` or `simulate`, then the assumed shape.")
    if target == "shape":
        raise DataError("Weibayes assumes the shape. Ask for the scale, a B-life, the mean, a reliability or a hazard.")
    shape = number("The assumed shape", shape, above=0)
    tails(level, "lower")
    if data.inspected.any() or not data.lower.any():
        raise DataError("Weibayes needs the time that each unit ran: no inspection intervals, and some time on test.")
    log_exposure = special.logsumexp(shape * np.log(data.lower), b=data.count)
    failures = np.array([special.gammaincinv(data.failures + 1, level), data.failures])
    quantity = quantity_of(ParameterSpace(Model("weibull", fixed={"shape": shape})), target)
    bound, estimate = quantity.values(((log_exposure - np.log(failures)) / shape)[:, None]).tolist()
    notes = (f"This holds only if the Weibull shape is {plain(shape)}.", *model_notes(data, quantity.space))
    if isinstance(target, Hazard):
        return Interval(0.0, bound, estimate, quantity.label, "weibayes", level, "upper", notes)
    return Interval(bound, quantity.link.valid[1], estimate, quantity.label, "weibayes", level, "lower", notes)
