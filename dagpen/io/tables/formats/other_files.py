"""Files that are refused by name, with what to export instead. Some would pass for a table."""

import re
from collections.abc import Collection
from typing import NamedTuple, NoReturn

from dagpen.errors import DagpenError
from dagpen.io.source import Source
from dagpen.tables.reading import Reading


class _Other(NamedTuple):
    name: str
    start: bytes  # a pattern
    instead: str


_XML = rb"<\?xml[^>]*>\s*(<!--.*?-->\s*)*<"
_AS_CSV = "Export the table as CSV."
_UNCOUNTED = "Count the reads first, with featureCounts or Salmon, and give that table."
_OTHERS = (
    _Other(
        "a BIOM file", rb"\{.*Biological Observation Matrix", "Export it as TSV, with biom convert."
    ),
    _Other("JSON", rb'(\{|\[\s*\{)\s*"[^"\t\n]*"\s*:|\[\s*\[\s*[-\d"]', _AS_CSV),
    _Other(
        "a GraphPad Prism file",
        _XML + rb"GraphPadPrismFile|PCFFGRA4",
        "In Prism, export the data table as CSV, or copy its cells and paste them.",
    ),
    _Other(
        "an mzTab file",
        rb"(COM\t[^\n]*\n\s*)*MTD\tmzTab",
        "Export its abundances of proteins or molecules as a table, with a column for each sample.",
    ),
    _Other(
        "a file of mass spectra",
        _XML + rb"(indexedmzML|mzML|mzXML)|\x01\xa1F\0i\0n\0n",
        "Quantify them first, and give the table of intensities.",
    ),
    _Other(
        "a FlowJo workspace",
        _XML + rb"Workspace",
        "Export the gated events from FlowJo as FCS or CSV.",
    ),
    _Other("a file of reads", rb"BAM\x01|CRAM[\2\3]|@HD\tVN|@[^\n]+\n[ACGTN]+\r?\n\+", _UNCOUNTED),
    _Other("a FASTA file", rb">[^\n\t]+\n[A-Za-z*]{20}", "Give a table of measurements."),
    _Other("a VCF file", rb"##fileformat=VCF", "Give a table of measurements."),
    _Other("an SPSS file", rb"\$FL[23]@", _AS_CSV),
    _Other("a Stata file", rb"<stata_dta>", _AS_CSV),
    _Other("a MATLAB file", rb"MATLAB 5\.0 MAT-file", "Export it with writetable."),
    _Other("a NumPy file", rb"\x93NUMPY", "Export it as CSV, with the variables' names."),
    _Other("a Python pickle", rb"\x80[\4\5]\x95", "Export it with to_csv or to_parquet."),
    _Other("an SQLite database", rb"SQLite format 3\0", _AS_CSV),
)


def _other(source: Source) -> _Other | None:
    head = source.content[:4000].removeprefix(b"\xef\xbb\xbf").lstrip()
    return next((one for one in _OTHERS if re.match(one.start, head, re.DOTALL)), None)


def recognises(source: Source) -> bool:
    return _other(source) is not None


def read(source: Source, asked: Reading, hints: Collection[str]) -> NoReturn:
    other = _other(source)
    assert other is not None
    raise DagpenError(f"{source.name} is {other.name}, which dagpen does not read. {other.instead}")
