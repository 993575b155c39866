"""The prior of each parameter."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from lifetest_core.analysis.analysis import Analysis
from lifetest_core.bayes import priors
from lifetest_core.bayes.joint_prior import JointPrior
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.examples import PRIOR_PRESETS
from lifetest_core.inference.fit import likelihood_of
from lifetest_core.results.shared_results import Work
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import compute, state

_KINDS = {"Default": "Weak default", **{name: kind.title for name, kind in priors.KINDS.items()}}
_KINDS["Between"] = "95% sure it lies in a range"
_NUMBER_WIDTH = 118  # too narrow for step buttons, which would crowd out the digits
_KIND_HELP = (
    "What you knew before the test. The weak default leaves the answer to the data. The easiest way to add knowledge "
    "is to give two values that you are 95% sure it lies between."
)
_FIELDS = {
    "low": ("From", "The low end of what you think is plausible."),
    "high": ("To", "The high end of what you think is plausible."),
    "shape": ("Shape", "The mean is shape / rate. The larger the shape, the firmer the prior."),
    "rate": ("Rate", "The mean is shape / rate."),
    "mu": ("mu", "The mean of the parameter's logarithm."),
    "sigma": ("sigma", "The standard deviation of the parameter's logarithm."),
    "mean": ("Mean", "The most plausible value."),
    "sd": ("Spread (sd)", "How far from the mean the value may well be."),
    "lower": ("At least", "Values below this are ruled out."),
    "upper": ("At most", "Values above this are ruled out."),
}


def _starting(kind: str, guess: float, real: bool) -> Any:
    """A wide prior of this kind around a rough value."""
    size = widgets.rounded(abs(guess) or 1.0, 1)
    low, high = (widgets.rounded(guess + way * max(size, 1)) for way in (-1, 1)) if real else (size / 5, size * 5)
    makers: dict[str, Callable[[], Any]] = {
        "Between": lambda: priors.Between(low, high),
        "Gamma": lambda: priors.Gamma(1, widgets.rounded(1 / size)),
        "Reciprocal": priors.Reciprocal,
        "LogNormal": lambda: priors.LogNormal(round(math.log(size), 1), 1),
        "Normal": lambda: priors.Normal(widgets.rounded(guess, 1), size),
        "Uniform": lambda: priors.Uniform(low, high),
    }
    return makers[kind]()


def _guess(work: Work, name: str) -> float:
    with suppress(NoEstimateError):
        return work.fit.estimates[name]
    parameter, scale = work.space.parameters[name], float(work.data.last_seen.max()) or 1.0
    if parameter.domain == "real":
        return math.log(scale) if parameter.time_power else 1.0
    return (
        2.0
        if not parameter.time_power
        else scale ** (1 if isinstance(parameter.time_power, str) else parameter.time_power)
    )


def _field(key: str, prior: Any, name: str, givers: list[str]) -> Any:
    (label, help), value = _FIELDS[name], getattr(prior, name)
    if name in ("lower", "upper") and not isinstance(prior, priors.Uniform):
        bound = widgets.optional_number(label, key, value or None, help, placeholder="None", width=_NUMBER_WIDTH)
        return bound if bound is not None or name == "upper" else type(prior).__dataclass_fields__[name].default
    if name == "rate" and givers:
        choices = {"": "A number", **{giver: f"Parameter {giver}" for giver in givers}}
        about = "Take the rate from another parameter to make this prior depend on it."
        if giver := widgets.select(
            "Rate is", f"{key}.giver", value if isinstance(value, str) else "", about, choices, width=160
        ):
            return giver
    return widgets.number_input(label, key, 1.0 if isinstance(value, str) else value, help, width=_NUMBER_WIDTH)


def _prior_input(work: Work, name: str, stated: Any, default: str) -> Any:
    """None stands for the default."""
    key, parameter = f"priors.{work.model.family}.{name}", work.space.parameters[name]
    real = parameter.domain == "real"
    kinds = {
        kind: title for kind, title in _KINDS.items() if not real or kind not in ("Reciprocal", "Gamma", "LogNormal")
    }
    present = "Default" if stated is None else type(stated).__name__
    help = f"{parameter.meaning}. {_KIND_HELP}"
    kind = widgets.select(
        f"Prior of {name}", f"{key}.kind", present, help, kinds | {present: _KINDS[present]}, width=230
    )
    if kind == "Default":
        show.caption(default.removeprefix("Default: "))
        return None
    prior = stated if kind == present else _starting(kind, _guess(work, name), real)
    givers = [other for other in work.space.free if other != name and work.space.parameters[other].domain != "real"]
    values = {field: _field(f"{key}.{kind}.{field}", prior, field, givers) for field in vars(prior) if field in _FIELDS}
    try:
        return replace(prior, **values)
    except DataError as error:
        raise DataError(f"The prior of {name}: {error}") from None


def _defaults(data: Any, model: Any) -> dict[str, str]:
    prior = JointPrior(likelihood_of(data, model).coordinates, None)
    return {name: prior.describe(name) for name in prior.space.free}


def _use(chosen: dict[str, Any]) -> None:
    state.update(priors=chosen)
    widgets.forget("priors")


def _presets(analysis: Analysis) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if analysis.priors:
            st.button("Back to weak defaults", "priors reset", "Give every parameter its default prior.", _use, ({},))
        for title, preset in PRIOR_PRESETS.items():
            if preset.suits(analysis.space):
                help = show.escaped(f"Published priors. {preset.note}")
                st.button(title, f"priors preset {title}", help, _use, (preset.for_model(analysis.space),))


def edit_priors(work: Work) -> None:
    """Raises DataError, after drawing every input, if a prior makes no sense."""
    stated, defaults = (
        work.space.by_name(work.analysis.priors, "priors"),
        compute.cached(_defaults, work.data, work.model),
    )
    edited, faults = {}, []
    for name in work.space.free:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            try:
                edited[name] = _prior_input(work, name, stated.get(name), defaults[name])
            except DataError as error:
                faults.append(str(error))
    if not faults:
        state.update(priors={name: prior for name, prior in edited.items() if prior is not None})
    _presets(state.current())
    if faults:
        raise DataError(" ".join(faults))
