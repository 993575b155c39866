"""Model choice and goodness of fit."""

from contextlib import suppress

import streamlit as st

from lifetest_core.inference.model_checks.model_ranking import relations_title
from lifetest_core.models.model import Model, family_of
from lifetest_core.progress import Pending
from lifetest_core.results.sections import compare, fit, populations
from lifetest_core.results.shared_results import Work
from lifetest_ui.drawing import frame, results, show
from lifetest_ui.editors import settings, widgets
from lifetest_ui.visitor import state

CRITERION_HELP = "All weigh fit against the number of parameters. AICc suits small samples; BIC favours simple models."
MOST_OFFERED = 6
VIEWS = {
    "Yours and the best other": compare.leading_papers,
    "Every family": lambda work: compare.papers(work, compare.ranked_fits(work)),
}


def offer_adoption(work: Work, models: dict[str, Model], key: str = "") -> None:
    """`models` are by the labels of their buttons."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption("Make it your model:", width="content")
        for label, model in models.items():
            help = f"Use this model on every page: {show.escaped(model.describe())}."
            adopt = state.updater(model=model)
            st.button(show.escaped(label), f"adopt {key}{label}", help, adopt, disabled=model == work.model)


with results.page("Compare"):
    results.stop_if_unsettled()
    lead, work = st.container(), results.present_work()
    with settings.bar():
        present = compare.criterion_of(work)
        criterion = widgets.segments("Rank by", "compare.criterion", present, CRITERION_HELP, compare.CRITERIA)
        results.keep(compare.CompareChoices, criterion=criterion)
        settings.b_life(work)
        settings.level()
        settings.condition(work)
        settings.more(work)
    work = results.present_work()
    with lead:
        results.draw(compare.answer, fit.moved_share, compare.checks, work=work)
    results.draw(compare.ranking, work=work)
    if compare.ranked_fits(work):
        offer_adoption(
            work, {family_of(one.model).title: one.model for one in compare.ranked_fits(work)[:MOST_OFFERED]}
        )
        if len(related := compare.ranked_relations(work)) > 1:
            results.draw(compare.relations, work=work)
            offer_adoption(work, {relations_title(one.model): one.model for one in related})
        results.draw(populations.tests, work=work)
        with frame.section(), suppress(Pending):
            if wider := {family_of(test.model).title: test.model for test in populations.tests_of(work) if test.fit}:
                offer_adoption(work, wider, "population")
        st.subheader("Probability plots", anchor=False)
        results.draw(VIEWS[results.view("compare", VIEWS)], work=work)
    if not work.no_estimate:
        results.draw(compare.goodness, compare.ratio_tests, work=work)
    results.as_python(work, "Compare")
    frame.link("Report", "Next: take the results away")
