"""The command line's parser. Opening the dashboard does not wait for the other commands' flags."""

import argparse
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from dagpen.errors import DagpenError
from dagpen.version import __version__


class _Once(argparse.Action):
    """argparse would keep the last of two values, and drop the first unseen."""

    def __call__(
        self, parser: Any, flags: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        given = vars(flags).setdefault("given", {})
        if flag is not None and given.setdefault(self.dest, value) != value:
            earlier = given[self.dest]
            # A later setting overrides, as when a remedy is added to a command. Two names or
            # files are rather meant to count both.
            if self.type is None and self.choices is None:
                parser.error(f"{flag} takes one value, but was given {earlier} and {value}")
            print(f"{flag} {earlier} was overridden by {flag} {value}.", file=sys.stderr)
            given[self.dest] = value
        setattr(flags, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.register("action", None, _Once)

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
