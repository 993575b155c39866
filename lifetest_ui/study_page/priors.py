"""The priors, losses and credible intervals of a study's Bayesian methods."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import streamlit as st

from lifetest_core.bayes.credible_intervals import KINDS
from lifetest_core.bayes.losses import GeneralEntropy, Linex, Loss, SquaredError
from lifetest_core.bayes.priors import Gamma, Normal, Prior, Priors, Uniform
from lifetest_core.errors import DataError
from lifetest_core.examples import PRIOR_PRESETS
from lifetest_core.studies.cells import Cell
from lifetest_core.studies.spec import Spec
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import state

_WEAK, _OWN = "weak defaults", "my own"
_USUAL_LOSSES = (SquaredError(), GeneralEntropy(-2), GeneralEntropy(1))
_FAMILIES_OF_LOSS: dict[str, tuple[Any, str, float, str]] = {
    "General entropy, any k": (
        GeneralEntropy,
        "k",
        0.5,
        "Above 0, too high an estimate costs more than too low a one.",
    ),
    "LINEX, any c": (Linex, "c", 1.0, "Above 0, too high an estimate costs more. It is in units of 1 / the target."),
}


def edit(key: str, spec: Spec) -> Spec:
    sets = _sets(key, spec)
    left, right = st.columns([3, 2])
    with left:
        losses = _losses(key, spec)
    credible = spec.credible
    if spec.samplers:
        with right:
            help = "Equal-tail leaves the same chance on each side. HPD is the shortest interval with that chance."
            credible = widgets.multiselect("Credible intervals", f"{key}.credible", credible, help, KINDS)
    return replace(spec, priors=sets, losses=losses, credible=credible)


def _offered(spec: Spec) -> dict[str, Priors]:
    space, analysis = spec.cells[0].experiment.space, state.current()
    offered = {_name(name, priors): priors for name, priors in spec.priors.items()}
    offered.setdefault(_WEAK, {})
    others = {name: preset.for_model(space) for name, preset in PRIOR_PRESETS.items() if preset.suits(space)}
    if analysis.model.family == space.model.family and set(analysis.priors) <= set(space.free):
        others["as on the Bayes page"] = dict(analysis.priors)
    return offered | {name: priors for name, priors in others.items() if priors not in offered.values()}


def _name(name: str, priors: Priors) -> str:
    return name or ("as saved" if priors else _WEAK)


def _sets(key: str, spec: Spec) -> dict[str, Priors]:
    offered, given = _offered(spec), {_name(name, priors): name for name, priors in spec.priors.items()}
    help = "What is taken as known before each test. Every Bayesian method runs under each set that you choose."
    titles = {name: name[0].upper() + name[1:] for name in (*offered, _OWN)}
    chosen = widgets.multiselect("Priors", f"{key}.priors", list(given), help, titles)
    if not chosen:
        raise DataError("Choose at least one set of priors.")
    sets = {name: offered[name] if name in offered else _own(key, spec.cells[0]) for name in chosen}
    for name, priors in sets.items():
        if name in offered:
            _describe(titles[name], [(cell, (cell.priors or {}).get(name, priors)) for cell in spec.cells])
    # A lone set keeps the name that it came with, even none, so that an unchanged study gives the same table.
    return {given.get(name, name) if len(sets) == 1 else name: priors for name, priors in sets.items()}


def _describe(title: str, by_cell: list[tuple[Cell, Priors]]) -> None:
    said = {"; ".join(f"{p} {prior.describe()}" for p, prior in own.items()): cell for cell, own in by_cell if own}
    for words, cell in said.items():
        show.caption(f"{title}{f', where {cell.scenario}' * (len(said) > 1)}: {words}.")


def _own(key: str, cell: Cell) -> dict[str, Prior]:
    space, made = cell.experiment.space, {}
    truth = space.by_name(cell.truth, "truth")
    show.caption("Your own priors start centred on the true values, as in most papers. That flatters them: move them.")
    for name in space.free:
        size, own = abs(truth[name]) or 1.0, f"{key}.prior.{space.family.name}.{name}"
        kind: Any = Gamma
        help = "Of a gamma prior, whose mean is shape / rate. The larger the shape, the firmer; both 0 is 1/x."
        usual = {"shape": 2.0, "rate": widgets.rounded(2 / size)}
        if space.parameters[name].domain == "real":
            kind, help, usual = Normal, "Of a normal prior.", {"mean": truth[name], "sd": widgets.rounded(size)}
        if space.parameters[name].domain == "share":
            kind, help, usual = Uniform, "Of a uniform prior, within 0 and 1.", {"lower": 0.0, "upper": 1.0}
        with st.container(horizontal=True):
            values = [
                widgets.number_input(
                    f"{kind.title} prior on {name}: its {part}", f"{own}.{part}", value, help, follow=False
                )
                for part, value in usual.items()
            ]
        made[name] = kind, values
    return {name: kind(*values) for name, (kind, values) in made.items()}


def _losses(key: str, spec: Spec) -> list[Loss]:
    known = {loss.describe(): loss for loss in (*_USUAL_LOSSES, *spec.losses)}
    help = "How a posterior becomes one estimate. Squared error gives its mean; the others lean to one side."
    given = [loss.describe() for loss in spec.losses]
    losses = []
    for name in widgets.multiselect("Losses", f"{key}.losses", given, help, [*known, *_FAMILIES_OF_LOSS]):
        if name in known:
            losses.append(known[name])
        else:
            kind, letter, usual, about = _FAMILIES_OF_LOSS[name]
            losses.append(kind(widgets.number_input(f"{kind.title} loss: {letter}", f"{key}.{letter}", usual, about)))
    return losses
