"""The timeline's marks."""

import lifetest_core as lt
from lifetest_core.plots.timeline import timeline


def test_every_interval_has_its_count_in_a_trace_without_gaps():
    data = lt.LifeData([0, 1, 2], [1, 2, 3], [4, 1, 1200])
    (numbers,) = (trace for trace in timeline(data).data if trace.text)
    assert [(x, text.strip()) for x, text in zip(numbers.x, numbers.text, strict=True)] == [
        (1, "4"),
        (2, "1"),
        (3, "1,200"),
    ]
