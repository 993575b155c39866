"""The expected time, and the buttons that run, stop and save a study."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from lifetest_core.formatting import counted
from lifetest_core.studies import time_estimate
from lifetest_core.studies.running import AFRESH, Ledger
from lifetest_core.studies.saved_study import digest, to_json
from lifetest_core.studies.spec import Spec
from lifetest_ui.drawing import show
from lifetest_ui.study_page import background_job as jobs
from lifetest_ui.study_page.background_job import Job
from lifetest_ui.visitor import compute

_POLL_SECONDS = 1.0
_LONG_SECONDS = 900
_COMMAND = "lifetest study study.json --out results"
_CONTINUE_HELP = "Go on from where it stopped. The table is the same as without the stop."


def _expected_seconds(spec: Spec) -> float:
    per_replicate = compute.run(
        "Timing a short rehearsal", time_estimate.core_seconds, replace(spec, replicates=50, seed=0)
    )
    return time_estimate.expected_seconds(spec, per_replicate)


def offer(spec: Spec, title: str, job: Job | None) -> None:
    """Raises DataError for a study that cannot run."""
    seconds = _expected_seconds(spec)
    ledger = job.ledger if job and digest(job.ledger.spec) == digest(spec) else Ledger(spec)
    cells, methods = counted(len(spec.cells), "cell"), counted(len(spec.methods), "method")
    size = f"{methods} on {cells} of {spec.replicates:,} simulated tests"
    resuming, left = ledger.share_left < 1, time_estimate.duration(seconds * ledger.share_left)
    with st.container(horizontal=True, vertical_alignment="center"):
        if ledger.is_complete:
            show.text(f"Finished: {size}.")
        else:
            label, help = (
                "Run the study",
                "It runs in the background, so you can go to other pages, or reload, meanwhile.",
            )
            if resuming:
                label, help = "Continue", _CONTINUE_HELP
            st.button(
                label,
                "study run",
                help,
                jobs.start,
                (spec, title, seconds),
                type="primary",
                icon=":material/play_arrow:",
            )
            show.text(
                f"Stopped at {ledger.share_done:.0%}. The rest should take {left}."
                if resuming
                else f"{size}. It should take {left}."
            )
        help = f"Save these settings, to open here again or to run on a server or a cluster with: {_COMMAND}"
        content = to_json(spec)
        st.download_button(
            "Study file",
            content,
            "study.json",
            "application/json",
            "study save",
            help,
            "ignore",
            type="tertiary",
            icon=":material/download:",
        )
        if job and job.ledger is ledger:
            with st.popover("Delete", type="tertiary", icon=":material/delete:"):
                st.button("Delete for good", "study delete", "Remove this study and its results.", jobs.discard)
    if job and job.ledger.must_start_afresh:
        show.notes([AFRESH])
    if seconds > _LONG_SECONDS and not ledger.is_complete:
        show.caption(
            "A study on this page stops an hour after you close Lifetest's last tab, or sooner if another is waiting. "
            f"To leave a long one unattended, save the study file and run: {_COMMAND}"
        )
    if job and job.ledger is not ledger and job.ledger.entries:
        _offer_earlier(job)


def _offer_earlier(job: Job) -> None:
    """The settings on the page are no longer those of the study that was run."""
    ledger = job.ledger
    if ledger.is_complete:
        show.caption("The results below are of earlier settings. Running the study replaces them.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        arguments = (ledger.spec, job.title, _expected_seconds(ledger.spec))
        st.button("Continue the earlier study", "study earlier", _CONTINUE_HELP, jobs.start, arguments)
        show.caption(
            f"It stopped at {ledger.share_done:.0%}, and any results below are of earlier settings. "
            "Running the study replaces it."
        )


def watch(job: Job) -> None:
    """Only the bar is redrawn while a study runs, until it has ended or has another cell to show."""
    ledger, drawn = job.ledger, []

    @st.fragment(run_every=_POLL_SECONDS)
    def bar() -> None:
        drawn.append(finished := len(ledger.finished))
        if len(drawn) > 1 and (not job.is_running or finished != drawn.pop(0)):
            st.rerun()
        words = "Waiting for another visitor's study to end."
        if job.started:
            cells = counted(len(ledger.spec.cells), "cell")
            words = f"{finished:,} of {cells} finished; {time_estimate.duration(job.seconds_left)} to go."
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                "Stop", "study stop", "Stop, and keep the cells that are finished.", job.stop, icon=":material/stop:"
            )
            st.progress(min(ledger.share_done, 1.0), words)

    bar()
