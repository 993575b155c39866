"""How stress shortens life."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lifetest_core import examples
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.results.sections import cautions, compare, stress
from lifetest_core.results.shared_results import Work
from lifetest_ui.drawing import results, show
from lifetest_ui.editors import no_estimate, settings, widgets
from lifetest_ui.visitor import compute, state

EXAMPLE = "motorettes"
VIEWS = {
    "Life against stress": stress.life_against_stress,
    "Probability plot": stress.paper,
    "Residuals": stress.residuals,
    "Stress profile": stress.profile,
}
CONDITIONS = {
    "service": ("In service", "Any condition at which you want to know the life."),
    "test": ("Compared with", "A second condition. The acceleration factor is how many times faster it acts."),
}


def ask_conditions(work: Work, relation: LifeStress) -> Work:
    with settings.bar():
        for (role, (title, help)), levels in zip(
            CONDITIONS.items(), stress.two_conditions(work, relation), strict=True
        ):
            labels = {name: f"{title}: {relation.axis_name(name)}" for name in levels}
            typed = {
                n: widgets.number_input(labels[n], f"stress.{role}.{n}", levels[n], help, width=230) for n in levels
            }
            if typed != levels:
                under = {"use": dict(relation.use)} if role == "service" else {}
                results.keep(stress.StressChoices, **{role: typed}, **under)
    return results.present_work()


def show_example() -> None:
    show.answer("Your model has no acceleration.")
    show.text(
        "This page is for accelerated tests. If your data has a stress column, two groups or a rise in stress, choose "
        "a stress model under Change the model. Meanwhile, here is an example."
    )
    example = compute.cached(examples.load, EXAMPLE)
    with st.container(border=True):
        show.caption(f"Example, not your data: {examples.EXAMPLES[EXAMPLE].description}")
        results.draw(stress.life_against_stress, work=Work(example, compute.run))
        help = "This replaces your present analysis. Save that first on the Report page if you need it."
        st.button("Open this example", "stress example", help, state.replace, (example, EXAMPLE))


def show_results(work: Work, lead: DeltaGenerator) -> None:
    work, relation = settings.row(work, with_method=True, with_condition=False), work.model.stress
    with lead:
        results.draw(stress.answer, cautions.of_fit, work=work)
    views = list(VIEWS)[0 if isinstance(relation, LifeStress) else 1 :]
    results.draw(VIEWS[results.view("stress", views)], cautions.use_level, work=work)
    st.subheader("Acceleration and life", anchor=False)
    if isinstance(relation, LifeStress):
        work = ask_conditions(work, relation)
    results.draw(stress.figures, compare.ratio_tests, work=work)
    results.as_python(work, "Stress")


with results.page("Stress"):
    lead = st.container()
    settings.model()
    with lead:
        results.stop_if_unsettled()
    work = results.present_work()
    if not stress.applies(work):
        show_example()
    elif work.no_estimate:
        with lead:
            no_estimate.explain(work)
        no_estimate.offer(work)
    else:
        show_results(work, lead)
