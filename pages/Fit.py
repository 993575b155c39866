"""The fitted model."""

import streamlit as st

from lifetest_core.plots.curves import KINDS
from lifetest_core.results.sections import cautions, fit
from lifetest_ui.drawing import frame, results
from lifetest_ui.editors import no_estimate, settings

VIEWS = {"Reliability": ["reliability"], "CDF": ["cdf"], "PDF": ["pdf"], "Hazard": ["hazard"], "All four": list(KINDS)}

with results.page("Fit"):
    lead = st.container()
    settings.model()
    with lead:
        results.stop_if_unsettled()
    work = results.present_work()
    if work.no_estimate:
        with lead:
            no_estimate.explain(work)
        no_estimate.offer(work)
    else:
        work = settings.row(work, with_method=True, curves=True)
        with lead:
            results.draw(fit.answer, fit.moved_share, cautions.of_fit, work=work)
        kinds = VIEWS[results.view("fit", VIEWS)]
        results.draw(
            lambda work: fit.curve_charts(work, work.fit, kinds),
            cautions.use_level,
            fit.parameters,
            fit.lives,
            work=work,
        )
    results.as_python(results.present_work(), "Fit")
    if not work.no_estimate:
        frame.link("Intervals", "Next: see how sure this is")
