"""Writing results in the format that a file's ending asks for."""

import sys
from argparse import Namespace
from collections.abc import Hashable, Iterable, Sequence
from pathlib import Path

import pandas as pd

from dagpen.commands.inputs import input_paths, tell
from dagpen.errors import DagpenError
from dagpen.io.results import exports
from dagpen.io.results.exports import FIGURE_FORMATS

TABLE_FORMATS = ("csv", "tsv")
EDGE_FORMATS = (*TABLE_FORMATS, "graphml")
NETWORK_FORMATS = (*EDGE_FORMATS, "sif", "dot", *FIGURE_FORMATS, "html", "dagpen")
# CSV under one of these endings would mislead whoever opens it. Any other ending gets CSV.
_OTHER_FORMATS = {
    *["xlsx", "xls", "ods", "jpg", "jpeg", "tif", "tiff", "eps", "htm", "gz", "zip"],
    *["json", "xml", "gml", "gexf", "gv", "parquet", "h5ad", "rds"],
}


def format_of(path: str | None) -> str:
    ending = Path(path or "").suffix[1:].lower()
    if ending == "tab":
        return "tsv"
    return ending if ending in NETWORK_FORMATS or ending in _OTHER_FORMATS else "csv"


def separator_for(path: str) -> str:
    return "\t" if format_of(path) == "tsv" else ","


def check_outputs(flags: Namespace, outputs: Iterable[str | None], formats: Sequence[str]) -> None:
    inputs = {Path(path).resolve() for path in input_paths(flags) if Path(path).is_file()}
    for path in map(Path, filter(None, outputs)):
        if path.resolve() in inputs:
            raise DagpenError(f"{path} is one of the inputs. Write to another file.")
        if not path.parent.is_dir():
            raise DagpenError(f"Cannot write {path}: there is no folder {path.parent}.")
        if format_of(str(path)) not in formats:
            raise DagpenError(
                f"dagpen does not write {path.suffix} files of this result. Use one of "
                f"{', '.join(formats)}."
            )


def write(path: str, content: bytes) -> None:
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise DagpenError(f"Cannot write {path}: {error.strerror}.") from None


def write_table(table: pd.DataFrame, path: str | None, variables: Sequence[Hashable] = ()) -> None:
    """`variables` are the nodes, if the table is written as a graph."""
    if path is not None and format_of(path) == "graphml":
        write(path, exports.as_graphml(table, variables))
        return
    if any(map(exports.looks_like_formula, {*table.get("source", ()), *table.target})):
        tell(["Names that begin with = + - or @ get a leading ' so that spreadsheets show them."])
    if path is None:
        sys.stdout.write(exports.as_csv(table))
    else:
        write(path, exports.for_spreadsheet(table, separator_for(path)))
