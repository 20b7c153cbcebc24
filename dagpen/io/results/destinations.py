"""Where a result is written, and the format that the file's ending asks for."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from dagpen.errors import DagpenError
from dagpen.io.results.exports import FIGURE_FORMATS

Destination = str | PathLike[str]
TABLE_FORMATS = ("csv", "tsv")
EDGE_FORMATS = (*TABLE_FORMATS, "graphml")
NETWORK_FORMATS = (*EDGE_FORMATS, "sif", "dot", *FIGURE_FORMATS, "html", "dagpen")
# CSV under one of these endings would mislead whoever opens it. Any other ending gets CSV.
_OTHER_FORMATS = {
    *["xlsx", "xls", "ods", "jpg", "jpeg", "tif", "tiff", "eps", "htm", "gz", "zip"],
    *["json", "xml", "gml", "gexf", "gv", "parquet", "h5ad", "rds"],
}


def format_of(path: Destination | None) -> str:
    ending = Path(path or "").suffix[1:].lower()
    if ending == "tab":
        return "tsv"
    return ending if ending in NETWORK_FORMATS or ending in _OTHER_FORMATS else "csv"


def separator_for(path: Destination) -> str:
    return "\t" if format_of(path) == "tsv" else ","


def check_destination(path: Path, formats: Sequence[str]) -> None:
    if not path.parent.is_dir():
        raise DagpenError(f"Cannot write {path}: there is no folder {path.parent}.")
    if format_of(path) not in formats:
        raise DagpenError(
            f"dagpen does not write {path.suffix} files of this result. Use one of "
            f"{', '.join(formats)}."
        )


def write(path: Destination, content: bytes) -> None:
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise DagpenError(f"Cannot write {path}: {error.strerror}.") from None
