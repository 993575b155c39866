"""`lifetest report`: the HTML report of a saved analysis."""

from __future__ import annotations

import argparse
import sys
import warnings
from pathlib import Path
from typing import Any

from lifetest_core.atomic_files import write_whole
from lifetest_core.errors import DataError


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    description = "Write the report of an analysis that was saved on the Report page."
    parser = subparsers.add_parser("report", help="write the report of a saved analysis", description=description)
    parser.add_argument("analysis", metavar="ANALYSIS", type=Path, help="the saved .json file")
    parser.add_argument("--out", type=Path, metavar="FILE", help="the report (default: ANALYSIS, ending in .html)")
    parser.add_argument("--workbook", type=Path, metavar="FILE", help="also write every table to this .xlsx file")
    return parser


def run(args: argparse.Namespace) -> None:
    from lifetest_core.analysis import saved_analysis
    from lifetest_core.exports import html_report, report_contents, spreadsheets
    from lifetest_core.results import shared_results
    from lifetest_core.saving import file_header

    analysis = file_header.read_saved(args.analysis, saved_analysis.from_json)
    out = args.out or args.analysis.with_suffix(".html")
    paths = [path.resolve() for path in (args.analysis, out, args.workbook) if path]
    if len(set(paths)) < len(paths):
        raise DataError("That would overwrite the analysis or the report. Give each file a name of its own.")
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the report has them, and they follow below
        report = report_contents.document_of(shared_results.Work(analysis))
    write_whole(out, html_report.html_report(report).encode())
    print(out)
    if args.workbook:
        write_whole(args.workbook, spreadsheets.workbook(report))
        print(args.workbook)
    for message in dict.fromkeys(m for blocks in report.sections.values() for m in report_contents.warnings_in(blocks)):
        print(f"Warning: {message}", file=sys.stderr)
