"""`lifetest study`: run a saved or a published study into a folder, from which it resumes after a kill."""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from lifetest_core.errors import DataError
from lifetest_core.examples.study_presets import STUDY_PRESETS
from lifetest_core.formatting import counted, listed
from lifetest_core.studies import running, time_estimate
from lifetest_core.studies.result import study_of
from lifetest_core.studies.resumable_folder import CSV, LATEX, StudyFolder, read_spec
from lifetest_core.studies.spec import Spec

_MOST_ROWS_PRINTED = 60
_BAR = "{percentage:3.0f}% |{bar}| {desc}, {elapsed} spent, {remaining} left"


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    description = "Run a Monte Carlo study. Run the same command again to resume one that was stopped or killed."
    parser = subparsers.add_parser("study", help="run a Monte Carlo study", description=description)
    help = f"a file saved from the Study page, or a published study: {', '.join(STUDY_PRESETS)}"
    parser.add_argument("spec", metavar="SPEC", help=help)
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="the folder for progress and tables")
    parser.add_argument("--replicates", type=int, metavar="N", help="simulated tests in each cell, if not the study's")
    parser.add_argument("--seed", type=int, help="the seed, if not the study's")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="processes on this machine (default: one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, as in tcp://127.0.0.1:8786")
    parser.add_argument("--quiet", action="store_true", help="print nothing but errors")
    return parser


def _spec_of(args: argparse.Namespace) -> Spec:
    if Path(args.spec).is_file():
        spec = read_spec(Path(args.spec))
    elif args.spec in STUDY_PRESETS:
        spec = STUDY_PRESETS[args.spec].spec()
    else:
        raise DataError(f"There is no file {args.spec}, and the published studies are {listed(STUDY_PRESETS)}.")
    return replace(spec, **{name: value for name in ("replicates", "seed") if (value := vars(args)[name]) is not None})


def _opening(ledger: running.Ledger, args: argparse.Namespace) -> str:
    spec = ledger.spec
    size = f"{counted(len(spec.cells), 'cell')} of {spec.replicates:,} simulated tests."
    if ledger.is_complete:
        return f"{size} The folder has them all."
    resuming = f" Resuming after {counted(ledger.replicates_done, 'test')}." * bool(ledger.entries)
    if args.scheduler:
        return size + resuming
    seconds = time_estimate.expected_seconds(spec, time_estimate.core_seconds(spec), args.workers) * (
        1 - ledger.share_done
    )
    return f"{size}{resuming} It should take {time_estimate.duration(seconds)}."


def run(args: argparse.Namespace) -> None:
    from tqdm import tqdm

    spec = _spec_of(args)
    running.useful_workers(spec, args.workers)  # refuses a bad number before the folder is made
    folder = StudyFolder(args.out, spec)
    ledger = folder.ledger
    if not args.quiet:
        print(_opening(ledger, args), file=sys.stderr)
    pause = 0.2 if sys.stderr.isatty() else 10  # a log file needs few lines
    hidden = args.quiet or ledger.is_complete
    with tqdm(
        total=1,
        initial=ledger.share_done,
        desc="starting",
        bar_format=_BAR,
        mininterval=pause,
        smoothing=0,
        disable=hidden,
    ) as bar:

        def advance() -> None:
            folder.save_progress_if_due()
            bar.set_description_str(f"{len(ledger.finished):,} of {len(spec.cells):,} cells", refresh=False)
            bar.update(ledger.share_done - bar.n)

        try:
            running.run(ledger, args.workers, args.scheduler, advance)
        finally:
            folder.save_all()
    if not args.quiet:
        study = study_of(ledger)
        short = len(study.table) <= _MOST_ROWS_PRINTED
        print(*([study] if short else [f"Note: {note}" for note in study.notes]), sep="\n")
        print(f"The whole table is in {args.out / CSV}, and for LaTeX in {args.out / LATEX}.")
