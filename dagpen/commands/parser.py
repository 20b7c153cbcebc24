"""The command line's parser. Opening the dashboard does not wait for the other commands' flags."""

import argparse
from collections.abc import Sequence
from typing import NoReturn

from dagpen.errors import DagpenError
from dagpen.version import __version__


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise DagpenError(f"{message}. See {self.prog} --help.")


def _port(text: str) -> int:
    if not (text.isdigit() and 0 < int(text) < 65536):
        raise argparse.ArgumentTypeError("a port is a number from 1 to 65535")
    return int(text)


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    # Abbreviated flags would break whenever a later release adds a similar one.
    parser = _Parser(
        prog="dagpen",
        allow_abbrev=False,
        description="Directed networks from ordered measurements. Alone, it opens the dashboard.",
    )
    parser.add_argument("--version", action="version", version=f"dagpen {__version__}")
    parser.set_defaults(command="app", port=None, no_browser=False, no_autosave=False)
    commands = parser.add_subparsers(metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        added.set_defaults(command=name)
        return added

    app = command("app", "open the dashboard")
    app.add_argument("--port", type=_port, help="default: the first free one from 8501")
    app.add_argument("--no-browser", action="store_true", help="do not open a browser")
    app.add_argument("--no-autosave", action="store_true", help="keep no work on disk")

    if arguments and arguments[0] != "app":
        from dagpen.commands.arguments import add_commands

        add_commands(command)
    return parser.parse_args(arguments)
