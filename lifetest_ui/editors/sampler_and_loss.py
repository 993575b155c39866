"""The sampler and the loss."""

from __future__ import annotations

from typing import Any

import streamlit as st

from lifetest_core import input_limits
from lifetest_core.bayes import losses
from lifetest_core.bayes.samplers.registry import FEWEST_DRAWS, SAMPLERS
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import state

_LOSSES: dict[str, Any] = {
    "Squared error": losses.SquaredError(),
    "Precautionary": losses.GeneralEntropy(-2),
    "Entropy": losses.GeneralEntropy(1),
    "General entropy": losses.GeneralEntropy(2),
    "LINEX": losses.Linex(1),
}


def _change_sampler() -> None:
    sampler = st.session_state["sampler.method"]
    state.update(sampler=sampler, chains=SAMPLERS[sampler].chains, burn_in=None, thin=1)


def edit_sampler() -> None:
    settings, titles = state.current().settings, {name: one.title for name, one in SAMPLERS.items()}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = " ".join(f"{one.title}: {one.reading}" for one in SAMPLERS.values())
        method = widgets.select(
            "Sampler", "sampler.method", settings.sampler, help, titles, on_change=_change_sampler, width=210
        )
        help = "Kept from all chains together. More make the results steadier, and take longer."
        draws = widgets.whole_input(
            "Draws", "sampler.draws", settings.draws, help, FEWEST_DRAWS, input_limits.MAX_DRAWS, step=1000, width=150
        )
        state.update(sampler=method, draws=draws)
        if method == "importance":
            return
        help = "Independent runs from spread starts. That they agree is the best sign of convergence."
        chains = widgets.whole_input(
            "Chains", "sampler.chains", settings.chains, help, 1, input_limits.MAX_CHAINS, width=130
        )
        usual = SAMPLERS[method].burn_in if settings.burn_in is None else settings.burn_in
        help = "Iterations dropped at the start of each chain, while it settles."
        burn_in = widgets.whole_input(
            "Burn-in", "sampler.burn_in", usual, help, 0, input_limits.MAX_DRAWS, step=100, width=150
        )
        thin = widgets.whole_input(
            "Thinning", "sampler.thin", settings.thin, "Keep one iteration in this many.", 1, 1000, width=130
        )
    state.update(chains=chains, burn_in=settings.burn_in if burn_in == usual else burn_in, thin=thin)
    show.caption(
        f"{burn_in + -(-draws // chains) * thin:,} iterations in each chain, of which {burn_in:,} are burn-in."
    )


def edit_loss() -> None:
    loss = state.current().settings.loss
    same_kind = [title for title, one in _LOSSES.items() if type(one) is type(loss)]
    present = next((title for title in same_kind if _LOSSES[title] == loss), same_kind[-1])
    help = (
        "What an error costs. Squared error gives the posterior mean. The precautionary loss leans high and the "
        "entropy loss low. General entropy and LINEX lean low if their constant is above 0."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        title = widgets.select("Loss", "loss.kind", present, help, list(_LOSSES), follow=False, width=210)
        chosen = loss if type(loss) is type(_LOSSES[title]) and title == same_kind[-1] else _LOSSES[title]
        if title == "General entropy":
            help = "Above 0, too high an estimate costs more than too low a one. -1 gives the posterior mean."
            chosen = losses.GeneralEntropy(widgets.number_input("Constant k", "loss.k", chosen.k, help, width=150))
        elif title == "LINEX":
            help = (
                "Above 0, too high an estimate costs more. It is per unit of the quantity, so keep it small for lives."
            )
            chosen = losses.Linex(widgets.number_input("Constant c", "loss.c", chosen.c, help, width=150))
    state.update(loss=chosen)
