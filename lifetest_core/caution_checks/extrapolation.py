"""Whether a target lies beyond the ages, or the share failed, that the data saw."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.caution_checks.caution import Case, Doubt, Remedy
from lifetest_core.data.lifedata import LifeData
from lifetest_core.formatting import counted, figure, rough_percent, with_unit
from lifetest_core.inference.fit import Fit, maxima_of, space_of
from lifetest_core.models.life import Life
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.populations import Defective
from lifetest_core.models.stress_models import Condition
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import LifeTarget, Quantile, Target

USUAL_SHARE = 0.1
_ROUND_SHARES = tuple(float(f"{digit}e-{power}") for power in range(1, 9) for digit in (5, 2, 1))
_FEWEST_EXPECTED = 0.1  # failures by a time, below which the data has no view of it


class _Margin(NamedTuple):
    """Multiples of the greatest age, and of the greatest cumulative hazard, that any unit reached."""

    age: float
    hazard: float


_WELL_BEYOND, _FAR_BEYOND = _Margin(2, 3), _Margin(5, 10)


class Reach(NamedTuple):
    """The cumulative hazards that the data spans. They carry over to any condition, whose `life` makes them ages."""

    life: Life
    first_failure: float
    oldest: float
    units: int

    @property
    def share(self) -> float:
        return float(-np.expm1(-self.oldest))

    def exceeded_at(self, time: float, margin: _Margin = _WELL_BEYOND) -> bool:
        too_old = time > margin.age * self.life.time_at(self.oldest)
        return bool(too_old or self.life.cumulative(time) > margin.hazard * self.oldest)

    def undercut_at(self, time: float) -> bool:
        hazard = self.life.cumulative(time)
        return bool(0 < hazard < min(self.first_failure, _FEWEST_EXPECTED / self.units))

    def share_inside(self, wanted: float) -> float:
        """The round share nearest to `wanted` whose B-life the data spans."""
        inside = [share for share in _ROUND_SHARES if 1 / self.units <= share <= self.share]
        inside = inside or [share for share in _ROUND_SHARES if share <= self.share][:1] or [wanted]
        return min(inside, key=lambda share: abs(share - wanted))


@quiet
def reach_of(data: LifeData, space: ParameterSpace, working: np.ndarray, at: Condition) -> Reach:
    named, (own, spans) = space.named(working), space.locate(at)
    first, oldest, units = np.inf, 0.0, 0
    for group, rows in data.rows_by_group().items():
        if space.separate and group != own:
            continue
        levels = {name: values[rows] for name, values in data.stresses.items()}
        hazards = space.life(named, group, space.stress.spans(group, levels)).cumulative(data.last_seen[rows])
        first = min(first, hazards[~data.survived[rows]].min(initial=np.inf))
        oldest, units = max(oldest, hazards.max()), units + int(data.count[rows].sum())
    return Reach(space.life(named, own, spans), first, oldest, units)


@quiet
def leading_share(fitted: Fit, at: Condition = None) -> float:
    """That of the B10 life, or if this lies far beyond the data, of a B-life inside it."""
    reach = reach_of(fitted.data, space_of(fitted), maxima_of(fitted).working[0], at)
    time = float(reach.life.time_at(-np.log1p(-USUAL_SHARE)))
    return reach.share_inside(USUAL_SHARE) if reach.exceeded_at(time, _FAR_BEYOND) else USUAL_SHARE


def _reach(case: Case, at: Condition) -> Reach:
    return case.run("Checking the data", reach_of, case.data, case.space, case.working, at)


def _time_of(case: Case, target: LifeTarget) -> float:
    """The age that the target is about."""
    return float(quantity_of(case.space, target).values(case.working)) if target.time_power == 1 else target.last_age


@quiet
def outside(case: Case, targets: list[Target], at: Condition) -> list[Target]:
    """Which of several targets, all at one condition, lie outside the data."""
    reach = _reach(case, at)
    times = {index: _time_of(case, one) for index, one in enumerate(targets) if isinstance(one, LifeTarget)}
    return [targets[index] for index, time in times.items() if reach.exceeded_at(time) or reach.undercut_at(time)]


def check(case: Case) -> Iterator[Doubt]:
    target = case.target
    if not isinstance(target, LifeTarget):
        return
    reach, time = _reach(case, target.at), _time_of(case, target)
    if time == np.inf and isinstance(case.space.model.family, Defective):  # the answer is that it is never reached
        return
    label = quantity_of(case.space, target).label
    if reach.exceeded_at(time):
        age = with_unit(figure(float(reach.life.time_at(reach.oldest))), case.data.unit)
        carried = ", carried to this condition," if case.space.stress_names else ""
        failed = f"by when the model has {rough_percent(reach.share)}" if case.data.failures else "and none has"
        evidence = f"{label} lies well beyond the data: the oldest unit{carried} reached {age}, {failed} failed."
        advice = "Quote an earlier life, or test for longer."
    elif reach.undercut_at(time):
        expected = reach.units * float(reach.life.cumulative(time))
        evidence = (
            f"{label} lies well before any failure in the data: among {counted(reach.units, 'unit')}, only "
            f"{expected:.1g} failures are expected by then."
        )
        advice = "Quote a later life, or test more units."
    else:
        return
    remedy = None
    if isinstance(target, Quantile) and (share := reach.share_inside(target.p)) != target.p:
        remedy = Remedy(f"Show the {Quantile(share).symbol}", {"share": share})
    yield Doubt(f"{evidence} It rests on the model's shape there, which the data cannot check. {advice}", remedy)
