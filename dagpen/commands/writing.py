"""Printing results, or writing them to the files that the flags name."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from dagpen.commands.inputs import input_paths, tell
from dagpen.errors import DagpenError
from dagpen.io.results import exports
from dagpen.io.results.destinations import check_destination, format_of, separator_for, write
from dagpen.workbench.bench import Workbench
from dagpen.workbench.organism import annotated


def check_outputs(flags: Namespace, outputs: Iterable[str | None], formats: Sequence[str]) -> None:
    inputs = {Path(path).resolve() for path in input_paths(flags) if Path(path).is_file()}
    for path in map(Path, filter(None, outputs)):
        if path.resolve() in inputs:
            raise DagpenError(f"{path} is one of the inputs. Write to another file.")
        check_destination(path, formats)


def write_pairs(table: pd.DataFrame, path: str | None, bench: Workbench) -> None:
    """A graph says which edges have no direction. A table has just the columns of Python's."""
    if path is not None and format_of(path) == "graphml":
        table = annotated(bench.with_directions(table), bench.analysis)
        write(path, exports.as_graphml(table, bench.variables))
    else:
        write_table(table, path, bench)


def write_table(table: pd.DataFrame, path: str | None, bench: Workbench) -> None:
    table = annotated(table, bench.analysis)
    tell(exports.spreadsheet_cautions(table))
    if path is None:
        sys.stdout.write(exports.as_csv(table))
    else:
        write(path, exports.for_spreadsheet(table, separator_for(path)))
