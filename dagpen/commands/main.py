"""The `dagpen` command."""

import io
import os
import sys
import warnings
from collections.abc import Sequence

from dagpen.commands.parser import parse
from dagpen.errors import DagpenError


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        flags = parse(sys.argv[1:] if arguments is None else arguments)
        if flags.command == "app":
            from dagpen.ui.server import serve

            serve(
                flags.port,
                open_browser=not flags.no_browser,
                autosave=not flags.no_autosave,
                for_class=flags.for_class,
                address=flags.address,
                visitors=flags.visitors,
                public_url=flags.public_url,
            )
        else:
            from dagpen.commands import results
            from dagpen.estimation.running.cluster import connected

            with warnings.catch_warnings(), connected(flags.scheduler) as client:
                warnings.showwarning = lambda message, *_: print(message, file=sys.stderr)
                getattr(results, flags.command)(flags, client)
            sys.stdout.flush()
    except DagpenError as error:
        print(f"dagpen: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("dagpen: Out of memory. Keep fewer variables (--most-variable).", file=sys.stderr)
        return 1
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
