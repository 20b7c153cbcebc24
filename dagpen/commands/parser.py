"""The command line's parser. Opening the dashboard does not wait for the other commands' flags."""

import argparse
import ipaddress
import re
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


def _address(text: str) -> str:
    try:
        return str(ipaddress.ip_address(text))
    except ValueError:
        raise argparse.ArgumentTypeError("an address is in numbers, such as 127.0.0.1") from None


def _visitors(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError("the number of visitors is a whole number from 1")
    return int(text)


def _url(text: str) -> str:
    found = re.fullmatch(r"https?://[\w.-]+(?::(\d+))?(/[\w./~-]*)?", text, re.ASCII)
    if not found or int(found[1] or 0) > 65535:
        raise argparse.ArgumentTypeError("give one such as https://dagpen.example.org")
    return text


_OF_A_CLASS = {
    "address": (_address, "the one address to listen on; default: all of this computer's"),
    "visitors": (_visitors, "how many may be there at once; default: 50"),
    "public_url": (_url, "what students open, if that is a proxy or another name"),
}


def _add_class_flags(app: argparse.ArgumentParser) -> None:
    group = app.add_argument_group("serving a class")
    group.add_argument(
        "--class",
        dest="for_class",
        action="store_true",
        help="let other computers in, by a link that holds a secret; not encrypted",
    )
    for name, (kind, purpose) in _OF_A_CLASS.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=kind, help=purpose)


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    # Abbreviated flags would break whenever a later release adds a similar one.
    parser = _Parser(
        prog="dagpen",
        allow_abbrev=False,
        description="Directed networks from ordered measurements. Alone, it opens the dashboard.",
    )
    parser.add_argument("--version", action="version", version=f"dagpen {__version__}")
    parser.set_defaults(command="app", port=None, no_browser=False, no_autosave=False)
    parser.set_defaults(for_class=False, **dict.fromkeys(_OF_A_CLASS))
    commands = parser.add_subparsers(metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        added.set_defaults(command=name)
        return added

    app = command("app", "open the dashboard")
    app.add_argument("--port", type=_port, help="default: the first free one from 8501")
    app.add_argument("--no-browser", action="store_true", help="do not open a browser")
    app.add_argument("--no-autosave", action="store_true", help="keep no work on disk")
    _add_class_flags(app)

    if arguments and arguments[0] != "app":
        from dagpen.commands.arguments import add_commands

        add_commands(command)
    flags = parser.parse_args(arguments)
    for name in _OF_A_CLASS:
        if getattr(flags, name) is not None and not flags.for_class:
            app.error(f"--{name.replace('_', '-')} needs --class")
    return flags
