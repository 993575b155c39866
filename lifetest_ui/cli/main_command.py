"""The `lifetest` command: the dashboard, or one of the subcommands."""

from __future__ import annotations

import argparse
import codecs
import io
import os
import socket
import sys
from collections.abc import Sequence
from importlib import import_module
from itertools import pairwise
from typing import NoReturn

from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import counted
from lifetest_core.input_limits import whole
from lifetest_core.version import __version__
from lifetest_ui.cli import warm_up
from lifetest_ui.cli.dashboard_folder import dashboard_folder
from lifetest_ui.store import options as store
from lifetest_ui.visitor import memory

# Modules of lifetest_ui.cli. Each has add_parser(subparsers), which returns its parser, and run(args).
COMMANDS = [
    "fit",
    "report",
    "study",
]
_OPTIONS_WITH_A_VALUE = ("--port", "--host", "--store", "--keep-days", "--keep-megabytes")
_SWITCHES = ("--no-browser", "--keep-nothing", "--version")
_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _parser(commands: Sequence[str] = COMMANDS) -> argparse.ArgumentParser:
    parser = _Parser(prog="lifetest", description="Analyse and plan life tests. With no command, open the dashboard.")
    parser.add_argument("--version", action="version", version=f"lifetest {__version__}")
    parser.add_argument("--port", type=int, help="the dashboard's port (default: the first free one from 8501)")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    _add_store_options(parser)
    subparsers = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")
    for name in commands:
        import_module(f"lifetest_ui.cli.{name}").add_parser(subparsers)
    return parser


def _parsed(arguments: Sequence[str]) -> argparse.Namespace:
    """The subcommands import all the statistics, which the dashboard's server should not wait for."""
    words = [word for before, word in pairwise(["", *arguments]) if before not in _OPTIONS_WITH_A_VALUE]
    only_serves = all(word.partition("=")[0] in (*_OPTIONS_WITH_A_VALUE, *_SWITCHES) for word in words)
    return _parser([] if only_serves else COMMANDS).parse_args(arguments)


def _allow_any_text() -> None:
    """Windows gives a redirected stream a code page that has no ∞ and no Greek. Such text is spelled out instead."""
    codecs.register_error("spelled out", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelled out")


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text = error.object[error.start : error.end]
    return text.replace("∞", "inf").encode("ascii", "backslashreplace").decode(), error.end


def _add_store_options(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    usual = str(store.usual_folder()).replace("%", "%%")
    where.add_argument("--store", metavar="DIR", help=f"where the dashboard keeps analyses (default: {usual})")
    where.add_argument("--keep-nothing", action="store_true", help="write no analysis or study to disk")
    help = f"remove what has not been used for this long (default: {store.USUAL_DAYS})"
    parser.add_argument("--keep-days", type=int, metavar="N", help=help)
    help = f"the most that the store may hold (default: {store.USUAL_MEGABYTES})"
    parser.add_argument("--keep-megabytes", type=int, metavar="N", help=help)


def main(arguments: Sequence[str] | None = None) -> int:
    _allow_any_text()
    args = _parsed(sys.argv[1:] if arguments is None else arguments)
    try:
        run = import_module(f"lifetest_ui.cli.{args.command}").run if args.command else _serve
        return run(args) or 0
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (DataError, NoEstimateError, OSError) as error:
        print(f"lifetest: {' '.join(str(error).split())}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED


def streamlit_arguments(args: argparse.Namespace) -> list[str]:
    """The theme and the rest come from the config file beside app.py; what guards privacy is said again here."""
    options = {"server.address": args.host, "browser.gatherUsageStats": "false", "server.fileWatcherType": "none"}
    if args.port is not None:
        options["server.port"] = whole("--port", args.port, 1, 65535)
    if args.no_browser:
        options["server.headless"] = "true"
    return ["run", str(dashboard_folder() / "app.py"), *(f"--{name}={value}" for name, value in options.items())]


def store_environment(args: argparse.Namespace) -> dict[str, str]:
    """The flags of the store, as the variables that the pages read."""
    variables = {}
    if args.keep_nothing or args.store:
        variables[store.FOLDER] = store.NOWHERE if args.keep_nothing else args.store
    if args.keep_days is not None:
        variables[store.DAYS] = str(whole("--keep-days", args.keep_days, 1, store.MOST_DAYS))
    if args.keep_megabytes is not None:
        variables[store.MEGABYTES] = str(whole("--keep-megabytes", args.keep_megabytes, 1, store.MOST_MEGABYTES))
    return variables


def _serve(args: argparse.Namespace) -> None:
    arguments = streamlit_arguments(args)
    os.environ.update(store_environment(args))
    keeping = store.chosen()
    try:
        family = socket.AF_INET6 if ":" in args.host else socket.AF_INET
        socket.create_server((args.host, args.port or 0), family=family).close()
    except OSError as error:
        place = args.host + (f", port {args.port}" if args.port else "")
        reason = str(error.strerror).partition(" (")[0]
        raise DataError(f"Cannot listen on {place}: {reason}. Choose another --port or --host.") from None
    if keeping:
        print(f"Analyses are kept in {keeping.folder}, until unused for {counted(keeping.days, 'day')}.", flush=True)
    else:
        print("Nothing is kept: closing or reloading a tab loses its analysis.", flush=True)
    memory.use_one_heap()
    from streamlit.web import cli

    warm_up.start()
    cli.main(arguments, prog_name="streamlit", standalone_mode=False)


if __name__ == "__main__":
    sys.exit(main())
