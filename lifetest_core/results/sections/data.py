"""The data and its plan, in counts and in words."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from lifetest_core.data.lifedata import LifeData
from lifetest_core.formatting import counted, listed, plain, with_unit
from lifetest_core.models.model import Model
from lifetest_core.models.stress_models import StepStress
from lifetest_core.plots.timeline import arm_title, timeline
from lifetest_core.results.blocks import Block, Caption, Charts, Notes, Table
from lifetest_core.results.shared_results import Work
from lifetest_core.schemes import UnifiedHybrid
from lifetest_core.schemes.hybrid import CASES
from lifetest_core.schemes.plans import PlannedData, arm_label, describe, rows_by_arm

_MOST_MODES_NAMED = 8


def last_seen_title(data: LifeData) -> str:
    return f"Last seen ({data.unit})" if data.unit else "Last seen"


def counts(data: LifeData, model: Model) -> pd.DataFrame:
    table = []
    for arm, rows in rows_by_arm(data, data.plan).items():
        units, running = (int(data.count[own].sum()) for own in (rows, rows[data.survived[rows]]))
        table.append([arm_title(data, arm, model), units, units - running, running, data.last_seen[rows].max()])
    return pd.DataFrame(table, columns=["Group", "Units", "Failed", "Still running", last_seen_title(data)])


def sentences(data: LifeData, model: Model) -> list[str]:
    """The plan, the case of each unified hybrid scheme, and the failures on each side of a stress change."""
    found = []
    if data.plan is not None:
        found += describe(data.plan)
        planned = PlannedData(data, data.plan)
        for scheme, (arm, *_) in planned.stations:
            if isinstance(scheme, UnifiedHybrid):
                failed = planned.rows[arm][data.exact[planned.rows[arm]]]
                case = int(scheme.case_of(np.repeat(data.upper[failed], data.count[failed].astype(int))))
                whose = "This test" if arm is None else f"Group {arm_label(arm)}"
                found.append(f"{whose} is of case {case}: {CASES[case]}.")
    if isinstance(model.stress, StepStress):
        change = model.stress.change
        before = data.count[data.upper <= change].sum()
        after = data.count[~data.survived & (data.upper > change) & (data.lower >= change)].sum()
        when = with_unit(plain(change), data.unit)
        found.append(f"{counted(before, 'unit')} failed before the stress rose at {when}, and {after:,.0f} after.")
    return found


def in_brief(data: LifeData) -> str:
    """The counts, and how far the data reaches."""
    longest = float(f"{data.last_seen.max():.6g}")
    by_mode = listed(f"{mode} {count:,}" for mode, count in data.failures_by_mode().items())
    return (
        f"{data.summary()}. The longest time seen is {with_unit(plain(longest), data.unit)}."
        + f" Failures by mode: {by_mode}." * (0 < len(data.modes) <= _MOST_MODES_NAMED)
    )


def everything(work: Work) -> Iterator[Block]:
    data = work.data
    yield Notes(data.notes)
    yield from map(
        Caption, sentences(data, work.model) if data.plan else ["No plan is declared.", *sentences(data, work.model)]
    )
    yield Charts({"timeline": work.run("Drawing", timeline, data, work.model)})
    yield Table("Counts", counts(data, work.model), {last_seen_title(data): plain})


def listing(work: Work) -> Iterator[Block]:
    rows = work.data.to_frame()
    formats: dict[str, Callable[[float], str]] = dict.fromkeys(rows, lambda x: plain(x) if x < np.inf else "running")
    yield Table("Data", rows, formats | {"truncated_above": lambda age: plain(age) if age < np.inf else "none"})
