"""`lifetest report`: the HTML report of a saved analysis or of a data file."""

from __future__ import annotations

import argparse
import codecs
import re
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lifetest_core.atomic_files import write_whole
from lifetest_core.errors import DataError
from lifetest_core.formatting import listed
from lifetest_core.inference.intervals.interval import SIDES
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.input_limits import number, one_of
from lifetest_ui.cli import model_options, read_options
from lifetest_ui.visitor.remembering import remembering

if TYPE_CHECKING:
    from lifetest_core.analysis.analysis import Analysis
    from lifetest_core.results.shared_results import Work

_SETTINGS = ("level", "side", "method", "replicates", "seed", "mission_time")


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    description = "Write the report of a data file, or of an analysis that was saved on the Report page."
    parser = subparsers.add_parser("report", help="write a report to send", description=description)
    parser.add_argument("file", metavar="FILE", help="a saved .json file, a data file, or - for data on standard input")
    parser.add_argument("--out", type=Path, metavar="FILE", help="the report (default: FILE, ending in .html)")
    parser.add_argument("--workbook", type=Path, metavar="FILE", help="also write every table to this .xlsx file")
    add = parser.add_argument_group("contents", "These take the place of a saved analysis's own choices.").add_argument
    add("--title", help="heads the report (default: the name of the file)")
    add("--remarks", metavar="TEXT", help="your own words, for the first page")
    add("--sections", metavar="NAMES", help="a list such as fit,compare; summary for the first page alone; or all")
    add("--b-life", type=float, metavar="PERCENT", help="lead with the life by which this percentage fail")
    add("--reliability", type=float, dest="mission_time", metavar="TIME", help="give the reliability at this time")
    add("--level", type=float, help="of the intervals (default: 0.95)")
    add("--side", choices=SIDES, help="both limits, or one bound (default: both)")
    add("--method", choices=METHODS, metavar="METHOD", help=f"{', '.join(METHODS)} (default: auto)")
    add("--replicates", type=int, help="of a bootstrap")
    add("--seed", type=int, help="of all that is simulated (default: 0)")
    _add_data_options(parser)
    return parser


def _add_data_options(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    model_options.add_to(parser)
    read_options.add_to(parser)
    return parser


def _is_saved(path: Path) -> bool:
    """By its start too, since a saved analysis may have any name. A named pipe is taken to hold one."""
    if path.suffix.lower() == ".json":
        return True
    if not path.is_file():
        return path.exists()
    with path.open("rb") as file:
        return re.match(rb'\s*{\s*"', file.read(200).removeprefix(codecs.BOM_UTF8)) is not None


def _saved(args: argparse.Namespace) -> Analysis:
    from lifetest_core.analysis import saved_analysis
    from lifetest_core.saving import file_header

    usual = vars(_add_data_options(argparse.ArgumentParser()).parse_args([]))
    if stray := [f"--{name.replace('_', '-')}" for name, value in usual.items() if getattr(args, name) != value]:
        raise DataError(f"A saved analysis has its own data and model, so it has no use for {listed(stray)}.")
    return file_header.read_saved(Path(args.file), saved_analysis.from_json)


def _of_data(args: argparse.Namespace) -> Analysis:
    from lifetest_core.analysis.analysis import Analysis, Settings
    from lifetest_ui.first_model import first_analysis, fresh_settings

    data, name = read_options.data_of(args), "" if args.file == "-" else Path(args.file).stem
    if not model_options.are_given(args):
        return first_analysis(data, name, Settings())
    return Analysis(data, model_options.model_of(args, data), name, settings=fresh_settings(Settings()))


def _as_asked(analysis: Analysis, args: argparse.Namespace) -> Analysis:
    from lifetest_core.exports.report_contents import ReportChoices
    from lifetest_core.results.shared_results import SharedChoices, choices_of

    changes = {name: getattr(args, name) for name in _SETTINGS} | {"name": args.title}
    pages = dict(analysis.settings.pages)
    if args.b_life is not None:
        changes["share"] = number("--b-life", args.b_life, above=0, below=100) / 100
        pages[SharedChoices.page] = vars(choices_of(analysis, SharedChoices)) | {"share_chosen": True}
    if args.remarks is not None:
        pages[ReportChoices.page] = vars(choices_of(analysis, ReportChoices)) | {"remarks": args.remarks}
    return analysis.updated(pages=pages, **{name: value for name, value in changes.items() if value is not None})


def _sections(work: Work, asked: str | None, saved: bool) -> tuple[list[str], list[str]]:
    """Those of the report, and those of the workbook."""
    from lifetest_core.exports import report_contents as contents

    offered = {name.lower().replace(" ", "-"): name for name in contents.offered_sections(work)}
    if asked is not None:
        words = (word.strip().lower().replace(" ", "-") for word in asked.split(","))
        names = [one_of("A section of this report", word, [*offered, "all"]) for word in words]
        chosen = [name for word, name in offered.items() if word in names or "all" in names]
    elif saved and not work.choices(contents.ReportChoices).sections:  # scripts rely on every section and sheet
        return [name for name in offered.values() if name != contents.EVERY_METHOD], list(offered.values())
    else:
        chosen = contents.chosen_sections(work)
    return chosen, chosen


def run(args: argparse.Namespace) -> None:
    from lifetest_core.exports import html_report, report_contents, spreadsheets
    from lifetest_core.results.shared_results import Work

    if args.file == "-" and not args.out:
        raise DataError("Standard input has no name for the report to take. Give one with --out.")
    source = Path(args.file)
    saved = _is_saved(source)
    work = Work(_as_asked(_saved(args) if saved else _of_data(args), args), remembering())
    out = args.out or source.with_suffix(".html")
    paths = [path.resolve() for path in (source, out, args.workbook) if path]
    if len(set(paths)) < len(paths):
        what = "analysis" if saved else "data"
        raise DataError(f"That would overwrite the {what} or the report. Give each file a name of its own.")
    sections, sheets = _sections(work, args.sections, saved)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the report has them, and they follow below
        report = report_contents.document_of(work, sections)
        write_whole(out, html_report.html_report(report).encode())
        print(out)
        if args.workbook:
            write_whole(args.workbook, spreadsheets.workbook(report_contents.document_of(work, sheets)))
            print(args.workbook)
    for message in report.warnings:
        print(f"Warning: {message}", file=sys.stderr)
