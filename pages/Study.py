"""The Study page: compare methods over many simulated tests."""

import streamlit as st

from lifetest_ui.drawing import frame, show
from lifetest_ui.study_page import background_job as jobs
from lifetest_ui.study_page import grid, methods, remarks, results, run_buttons

with frame.page("Study"):
    job, start, spec = None, None, None
    with frame.section():
        job = jobs.current()
    # The answer and the buttons come first on the page, but depend on the inputs under them.
    answer, controls = st.container(), st.container(border=True)
    with st.expander("What to simulate", expanded=job is None), frame.section():
        start = grid.choose(job)
    if start:
        with st.expander("Methods to compare", expanded=job is None), frame.section():
            spec = methods.edit(start)
    with controls, frame.section():
        if job and job.is_running:
            run_buttons.watch(job)
        elif start and spec:
            run_buttons.offer(spec, start.title, job)
        else:
            show.text("Complete the settings below to run a study.")
        if job and job.error:
            show.error(job.error)
        if job and job.unkept:
            show.warnings([f"This study is not being kept on disk, so a restart loses it. {job.unkept}"])
    if job and (study := job.study):
        show.warnings(study.notes)
        remarks.offer_the_default_sampler(study, job, spec)
        results.show_study(study, job.title, answer)
        remarks.show_printed(study)
    else:
        with answer:
            show.answer("Which method can you trust for a test like yours?")
            show.text(
                "A study simulates many tests whose true values are known, analyses each of them, and counts how "
                "close the estimates come and how often the intervals hold the truth. It does so in each cell of "
                "a grid of sample sizes, censoring schemes and true values."
            )
