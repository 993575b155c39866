"""Priors, the posterior, and the checks on its sampler."""

import streamlit as st

from lifetest_core.plots.curves import KINDS
from lifetest_core.plots.posteriors import MOST_PARAMETERS
from lifetest_core.results.sections import bayes, cautions, fit
from lifetest_core.results.shared_results import Work
from lifetest_ui.drawing import frame, results
from lifetest_ui.editors import priors, sampler_and_loss, settings, widgets

VIEWS = {
    "Posteriors and traces": (bayes.marginals, bayes.traces),
    "Autocorrelation": (bayes.autocorrelation,),
    "Pairs": (bayes.pairs,),
    "Curves": (lambda work: fit.curve_charts(work, work.posterior(), list(KINDS)),),
}


def choose_parameters(work: Work) -> Work:
    if len(work.space.free) <= MOST_PARAMETERS:
        return work
    drawn, help = bayes.drawn_parameters(work), f"Up to {MOST_PARAMETERS} at a time."
    chosen = widgets.multiselect(
        "Parameters", "bayes.drawn", drawn, help, work.space.free, max_selections=MOST_PARAMETERS
    )
    results.keep(bayes.BayesChoices, parameters=chosen)
    return results.present_work()


with results.page("Bayes"):
    results.stop_if_unsettled()
    lead = st.container()
    with st.expander("Priors", expanded=True, icon=":material/edit:"):
        priors.edit_priors(results.present_work())
    with st.expander("Sampler", icon=":material/casino:"):
        sampler_and_loss.edit_sampler()
    work = settings.row(results.present_work(), curves=True)
    work.posterior()  # if there is none, the page says why once and ends here
    with lead:
        results.draw(bayes.answer, fit.moved_share, cautions.of_posterior, work=work)
    view = results.view("bayes", VIEWS)
    results.draw(*VIEWS[view], cautions.use_level, bayes.summaries, work=choose_parameters(work))
    st.subheader("Bayes estimates", anchor=False)
    with frame.section():
        sampler_and_loss.edit_loss()
        results.draw(bayes.losses, work=results.present_work())
    results.draw(bayes.diagnostics, work=work)
    results.as_python(results.present_work(), "Bayes")
    frame.link("Predict", "Next: predict future failures")
