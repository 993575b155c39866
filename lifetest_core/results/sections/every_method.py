"""Every interval method and every sampler, whether or not it suits the data. A report has it only on request."""

from __future__ import annotations

from collections.abc import Iterator

from lifetest_core.results.blocks import Block, Caption
from lifetest_core.results.sections import intervals
from lifetest_core.results.shared_results import Work


def every_interval(work: Work) -> Iterator[Block]:
    yield Caption("This section compares methods. Some do not suit this data, so quote no figure from it unchecked.")
    yield from intervals.interval_table(work, intervals.usual_methods(work), "Every interval", with_notes=True)


PARTS = (every_interval, intervals.estimates)


def script(work: Work) -> list[str]:
    return intervals.script(work, intervals.usual_methods(work))
