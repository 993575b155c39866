"""Other estimators beside maximum likelihood, and the covariance of its estimates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import figure
from lifetest_core.inference.rank_regression import DIRECTIONS, RANKS, rank_regression
from lifetest_core.inference.spacings import TITLE, spacings
from lifetest_core.results.blocks import Block, Caption, Heading, Notes, Table, frame_of
from lifetest_core.results.interval_tables import attempted
from lifetest_core.results.shared_results import Choices, Work


@dataclass(frozen=True)
class EstimatorChoices(Choices):
    page = "Estimators"
    direction: str = "x_on_y"
    ranks: str = "benard"


def rank_options(work: Work) -> tuple[str, str]:
    chosen, usual = work.choices(EstimatorChoices), EstimatorChoices()
    return (
        chosen.direction if chosen.direction in DIRECTIONS else usual.direction,
        chosen.ranks if chosen.ranks in RANKS else usual.ranks,
    )


def side_by_side(work: Work) -> Iterator[Block]:
    results: dict[str, Any] = {"Maximum likelihood": work.fit}
    reasons, (direction, ranks) = [], rank_options(work)
    others: dict[str, tuple[Any, ...]] = {"Rank regression": (rank_regression, direction, ranks), TITLE: (spacings,)}
    for title, (estimator, *options) in others.items():
        try:
            results[title] = work.run("Fitting", estimator, work.data, work.model, *options)
        except (DataError, NoEstimateError) as error:
            reasons.append(f"{title}: no estimate. {error}")
    rows = (
        {"Quantity": title} | {name: attempted(result.estimate, target)[0] for name, result in results.items()}
        for title, target in work.targets.items()
    )
    yield Table("Estimators", frame_of(rows))
    if line := results.get("Rank regression"):
        yield Caption(
            f"Rank regression, the default of several other tools, fits a line through the plotted points: here of "
            f"{DIRECTIONS[direction]}, with {RANKS[ranks]} (R² {figure(line.r_squared)}). It uses only the order of "
            f"suspensions, not their times, and gives the earliest failures much weight. Prefer maximum likelihood, "
            f"above all with many suspensions. With few failures it overstates a Weibull shape, which its calibrated "
            f"limits allow for."
        )
    yield Notes(reasons)


def covariance(work: Work) -> Iterator[Block]:
    matrix = work.fit.covariance
    errors = np.sqrt(np.diag(matrix))
    for title, values in (("Covariance", matrix), ("Correlation", (matrix / np.outer(errors, errors)).round(12))):
        yield Heading(title)
        yield Table(title, values.reset_index(names="Of the estimates"))
    yield Caption("From the observed information. There is none where the maximum lies on the edge of the valid range.")


PARTS = (side_by_side, covariance)


def script(work: Work) -> list[str]:
    direction, ranks = rank_options(work)
    return [
        "fit = lt.fit(data, model)",
        "print(fit.covariance)",
        f"show(lt.rank_regression, data, model, direction={direction!r}, ranks={ranks!r})",
        "show(lt.spacings, data, model)",
    ]
