"""`lifetest study`: run a saved or a published study into a folder, from which it resumes after a kill."""

from __future__ import annotations

import argparse
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from lifetest_core.atomic_files import write_whole
from lifetest_core.errors import DataError
from lifetest_core.examples.printed_figures import agreement, beside_printed
from lifetest_core.examples.study_presets import STUDY_PRESETS
from lifetest_core.exports.spreadsheets import csv_text
from lifetest_core.formatting import counted, listed
from lifetest_core.input_limits import MAX_CELLS
from lifetest_core.studies import running, time_estimate
from lifetest_core.studies.cells import grid
from lifetest_core.studies.notes import OLDER_CALIBRATION
from lifetest_core.studies.result import study_of
from lifetest_core.studies.resumable_folder import CSV, LATEX, StudyFolder, read_spec
from lifetest_core.studies.spec import TITLES, Spec, check
from lifetest_ui.cli.plan_options import EXAMPLE, plan_from

_PRINTED = "printed.csv"
_MOST_ROWS_PRINTED = 60
_BAR = "{percentage:3.0f}% |{bar}| {desc}, {elapsed} spent, {remaining} left"


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    description = "Run a Monte Carlo study. Run the same command again to resume one that was stopped or killed."
    parser = subparsers.add_parser("study", help="run a Monte Carlo study", description=description)
    help = f"a file saved from the Study page, or a published study: {', '.join(STUDY_PRESETS)}"
    parser.add_argument("spec", metavar="SPEC", help=help)
    wanted = parser.add_mutually_exclusive_group(required=True)
    wanted.add_argument("--out", metavar="DIR", type=Path, help="the folder for progress and tables")
    wanted.add_argument("--list", action="store_true", help="list the cells with their numbers, and run nothing")
    parser.add_argument("--cells", metavar="NUMBERS", help="run only these cells, as in 1-6,13")
    help = f"methods to compare, with commas between, if not the study's: {', '.join(TITLES)}"
    parser.add_argument("--methods", help=help)
    help = f"run the study's models and truths under this plan in place of its own, as in {EXAMPLE}; may be repeated"
    parser.add_argument("--plan", action="append", help=help)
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
    if args.cells is not None:
        spec = spec.only(_numbers(args.cells))
    if args.plan:
        spec = _replanned(spec, args.plan)
    if args.methods is not None:
        other = replace(spec, methods=args.methods.replace(",", " ").split(), predictions=None)
        spec = replace(other, predictions=spec.predictions if other.samplers else None)
    return replace(spec, **{name: value for name in ("replicates", "seed") if (value := vars(args)[name]) is not None})


def _numbers(text: str) -> set[int]:
    numbers: set[int] = set()
    for part in text.split(","):
        found = re.fullmatch(r"\s*(\d{1,9})(?:-(\d{1,9}))?\s*", part)
        if not found or not int(found[1]) <= int(found[2] or found[1]) <= MAX_CELLS:
            raise DataError(f"--cells takes the numbers of cells, as in 1-6,13, not {part!r}. See them with --list.")
        numbers |= set(range(int(found[1]), int(found[2] or found[1]) + 1))
    return numbers


def _replanned(spec: Spec, texts: list[str]) -> Spec:
    plans, cells = list(map(plan_from, texts)), []
    distinct = {repr((cell.model, cell.truth, cell.priors)): cell for cell in spec.cells}.values()
    several = len({repr(cell.model) for cell in distinct}) > 1
    for old in distinct:
        for new in grid(old.model, old.truth, plans):
            cells.append(replace(new, scenario=f"{old.model.describe()}: " * several + new.scenario, priors=old.priors))
    return replace(spec, cells=cells)


def _about(args: argparse.Namespace) -> list[str]:
    preset = None if Path(args.spec).is_file() else STUDY_PRESETS[args.spec]
    return list(filter(None, [preset.note, preset.our_settings, preset.warning])) if preset else []


def _opening(ledger: running.Ledger, args: argparse.Namespace) -> str:
    spec = ledger.spec
    size = f"{counted(len(spec.cells), 'cell')} of {spec.replicates:,} simulated tests."
    if ledger.is_complete:
        return f"{size} The folder has them all."
    resuming = f" Resuming after {counted(ledger.replicates_done, 'test')}." * bool(ledger.entries)
    resuming = f" {running.AFRESH}" if ledger.must_start_afresh else resuming
    if args.scheduler:
        return size + resuming
    seconds = time_estimate.expected_seconds(spec, time_estimate.core_seconds(spec), args.workers) * ledger.share_left
    return f"{size}{resuming} It should take {time_estimate.duration(seconds)}."


def run(args: argparse.Namespace) -> None:
    from tqdm import tqdm

    spec = _spec_of(args)
    if args.list:
        for number, cell in zip(spec.numbers, spec.cells, strict=True):
            print(f"{number:>4}  {cell.title}")
        return
    running.useful_workers(spec, args.workers)  # these refuse before the folder is made
    check(spec)
    folder = StudyFolder(args.out, spec)
    ledger = folder.ledger
    if not args.quiet:
        print(*_about(args), _opening(ledger, args), sep="\n", file=sys.stderr)
    elif ledger.has_older_calibration:
        print(
            f"lifetest: warning: {running.AFRESH if ledger.must_start_afresh else OLDER_CALIBRATION}", file=sys.stderr
        )
    pause = 0.2 if sys.stderr.isatty() else 10  # a log file needs few lines
    hidden = args.quiet or ledger.is_complete
    with tqdm(
        total=1,
        initial=1 - ledger.share_left,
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
    study = study_of(ledger)
    if len(beside := beside_printed(study)):
        write_whole(args.out / _PRINTED, csv_text(beside).encode("utf-8-sig"))
    if not args.quiet:
        short = len(study.table) <= _MOST_ROWS_PRINTED
        print(*([study] if short else [f"Note: {note}" for note in study.notes]), sep="\n")
        print(f"The whole table is in {args.out / CSV}, and for LaTeX in {args.out / LATEX}.")
        if len(beside):
            print(*agreement(beside), f"The paper's figures stand beside ours in {args.out / _PRINTED}.", sep="\n")
