"""The `lifetest` command. Each subcommand is a file, listed in `main_command.COMMANDS`."""

from lifetest_ui.cli.main_command import main

__all__ = ["main"]
