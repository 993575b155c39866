"""The methods to compare, what they estimate, and how many tests to simulate."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from lifetest_core.bayes.samplers.registry import FEWEST_DRAWS
from lifetest_core.formatting import percent
from lifetest_core.inference.intervals.methods import FEWEST_RESAMPLES
from lifetest_core.input_limits import MAX_REPLICATES, MAX_SEED, MAX_UNITS
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Hazard, Mean, Quantile, Reliability, Target
from lifetest_core.studies.cells import Cell
from lifetest_core.studies.predictions import Prediction
from lifetest_core.studies.spec import MOST_DRAWS, MOST_RESAMPLES, TITLES, Spec
from lifetest_ui.editors import widgets
from lifetest_ui.study_page import priors
from lifetest_ui.study_page.grid import KEY, Start

_LEVELS = (0.5, 0.8, 0.9, 0.95, 0.99)
_METHODS_HELP = (
    "The product of spacings is an estimator, and Lindley approximates a Bayes estimate; neither gives an interval. "
    "MCMC, Gibbs and importance sampling draw from the posterior. The others are maximum likelihood, each with one "
    "kind of confidence interval. All see the same simulated tests."
)
_OWN_PREDICTION = "A failure of my choice"
_FEATURES = {
    "life": "B-life",
    "mean": "Mean life",
    "reliability": "Reliability at a time",
    "hazard": "Failure rate at a time",
}


def edit(start: Start) -> Spec:
    key, spec = f"{KEY}.{start.key}", start.spec
    methods = widgets.multiselect("Methods", f"{key}.methods", spec.methods, _METHODS_HELP, TITLES)
    left, right = st.columns([3, 2])
    with left:
        targets = _targets(key, spec)
    with right:
        help = "The share of tests in which an interval promises to hold the true value. Choose several for a curve."
        choices = {level: percent(level) for level in sorted({*_LEVELS, *spec.levels})}
        levels = sorted(widgets.multiselect("Interval levels", f"{key}.levels", spec.levels, help, choices))
    with st.container(horizontal=True):
        help = (
            "Replicates. With 1,000, a coverage near 95% is known to about 0.7 points; four times as many halve that."
        )
        replicates = widgets.whole_input(
            "Simulated tests per cell", f"{key}.replicates", spec.replicates, help, 2, MAX_REPLICATES, step=100
        )
        help = "The same seed gives the same table."
        seed = widgets.whole_input("Seed", f"{key}.seed", spec.seed, help, 0, MAX_SEED)
        spec = replace(
            spec, methods=methods, targets=targets, levels=levels, replicates=replicates, seed=seed, predictions=None
        )
        if spec.resamples:
            help = "How many times the bootstrap simulates and fits each test again. The time grows in step with it."
            bounds = FEWEST_RESAMPLES, MOST_RESAMPLES
            count = widgets.whole_input(
                "Bootstrap resamples", f"{key}.bootstrap", spec.bootstrap, help, *bounds, step=100
            )
            spec = replace(spec, bootstrap=count)
        if spec.samplers:
            help = "The draws kept from each test's posterior."
            count = widgets.whole_input(
                "Posterior draws", f"{key}.draws", spec.draws, help, FEWEST_DRAWS, MOST_DRAWS, step=1000
            )
            spec = replace(spec, draws=count)
    if spec.samplers:
        spec = replace(spec, predictions=_predictions(key, start.spec))
    return priors.edit(key, spec) if spec.is_bayesian else spec


def _predictions(key: str, spec: Spec) -> list[Prediction]:
    space = spec.cells[0].experiment.space
    given = {prediction.label(space): prediction for prediction in spec.predictions or ()}
    help = "After each test, predict a failure among new units, and count how often the interval holds it."
    titles = [*given, _OWN_PREDICTION]
    chosen = widgets.multiselect(
        "Bayes predictions", f"{key}.predictions", list(given), help, titles, placeholder="None"
    )
    predictions = [given[name] for name in chosen if name in given]
    if _OWN_PREDICTION in chosen:
        with st.container(horizontal=True):
            help = "How many new units run, at use conditions."
            of = widgets.whole_input("New units", f"{key}.of", 10, help, 1, MAX_UNITS)
            help = "Which of their failures is predicted: 1 is the first."
            rank = widgets.whole_input("Failure number", f"{key}.rank", 1, help, 1, of)
        predictions += [Prediction(rank, of, group) for group in (space.groups if space.separate else [None])]
    return predictions


def _usual_time(cell: Cell) -> float:
    """Half the median life, or where most units never fail, a time by which some have."""
    life = cell.experiment.life(next(iter(cell.experiment.places)))
    with np.errstate(all="ignore"):
        times = life.time_at(np.log(2) / 10.0 ** np.arange(12))
    return widgets.rounded(next((float(time) for time in times if 0 < time < np.inf), 2.0) / 2)


def _targets(key: str, spec: Spec) -> list[Target] | None:
    cell = spec.cells[0]
    space = cell.experiment.space
    given = {f"target {quantity_of(space, target).label}": target for target in spec.targets or space.free}
    known = {f"target {name}": name for name in space.free} | given
    titles = {name: name.removeprefix("target ") for name in known} | _FEATURES
    help = (
        "What each method estimates. Lives, reliabilities and rates are at use conditions, or for each separate group."
    )
    # Under a key of its own for each set of parameters, so that another model starts with all of its own.
    chosen = widgets.multiselect("What to estimate", f"{key}.targets {space.free}", list(given), help, titles)
    share = time = 0.0
    with st.container(horizontal=True):
        if "life" in chosen:
            help = "The B-life is the time by which this percentage of units fail."
            share = widgets.number_input("B-life, % failed", f"{key}.share", 10.0, help) / 100
        if "reliability" in chosen or "hazard" in chosen:
            usual = _usual_time(cell)
            help = "The time of the reliability and the failure rate, in the unit of the true values."
            time = widgets.number_input("At time", f"{key}.time", usual, help, follow=False)
    groups = space.groups if space.separate else (None,)
    makers: dict[str, Callable[[str | None], Target]] = {"life": partial(Quantile, share), "mean": Mean}
    makers |= {"reliability": partial(Reliability, time), "hazard": partial(Hazard, time)}
    targets: list[Target] = []
    for name in chosen:
        targets += [known[name]] if name in known else map(makers[name], groups)
    return None if spec.targets is None and targets == space.free else targets
