"""What goes with a study's results: the offer of a better sampler, and the figures that a paper prints."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from lifetest_core.examples.printed_figures import agreement, beside_printed
from lifetest_core.studies.notes import gibbs_mixes_badly
from lifetest_core.studies.result import Study, spec_of
from lifetest_core.studies.spec import Spec
from lifetest_ui.drawing import show
from lifetest_ui.study_page import grid
from lifetest_ui.study_page.background_job import Job
from lifetest_ui.visitor import compute

_TITLES = {
    "cell": "Cell",
    "estimator": "Estimator",
    "target": "Target",
    "figure": "Figure",
    "printed": "Printed",
    "ours": "Lifetest",
    "error": "Error of the difference",
    "agrees": "Agrees",
    "remark": "Remark",
}


def offer_the_default_sampler(study: Study, job: Job, present: Spec | None) -> None:
    """`present` is the study that the page's settings now describe."""
    spec = spec_of(study)
    if "mcmc" in spec.methods or not gibbs_mixes_badly(study.table):
        return
    if present and "mcmc" in present.methods:
        show.caption("MCMC is now among the methods. Run the study to see its results.")
        return
    better = replace(spec, methods=["mcmc" if method == "gibbs" else method for method in spec.methods])
    help = "Set up this study with the default sampler in place of Gibbs. The results stay until you run it."
    st.button("Use MCMC instead", "study mcmc", help, grid.take_up, (job.title, better), icon=":material/swap_horiz:")


def show_printed(study: Study) -> None:
    if (beside := compute.cached(beside_printed, study)).empty:
        return
    st.subheader("Beside the paper", anchor=False)
    show.text("  \n".join(agreement(beside)))
    shown = beside.assign(agrees=beside["agrees"].map({True: "yes", False: "no"}))
    shown = shown if beside["remark"].any() else shown.drop(columns="remark")
    show.table(shown.rename(columns=_TITLES), "printed figures")
