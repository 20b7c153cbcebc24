"""Data frames and matrices in R's .rds and .RData files. Other objects are refused by name."""

import bz2
import lzma
import re
import warnings
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.source import Source
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.frames_as_text import read_frame
from dagpen.tables.reading import Reading
from dagpen.text import listing

_SIGNATURE = re.compile(rb"RD[AX][23]\r?\n|X\n\0\0\0[\2\3]")
_ENDING = re.compile(r".*\.(rds|rda|rdata)", re.IGNORECASE)
_PACKED = {b"BZh": bz2.BZ2Decompressor, b"\xfd7zXZ": lzma.LZMADecompressor}
_TABLES = "data.frame", "matrix"
_EXPORTS = {
    "Seurat": "write its counts with DropletUtils::write10xCounts, or convert it to .h5ad",
    "SingleCellExperiment": "write it with zellkonverter::writeH5AD",
    "dgCMatrix": "write it with DropletUtils::write10xCounts, or save as.matrix(x) if it is small",
    "DGEList": "save x$counts",
    "DESeqDataSet": "save counts(x)",
    "ExpressionSet": "save exprs(x)",
    "SummarizedExperiment": "save assay(x)",
}
_DAMAGE = ValueError, LookupError, TypeError, OSError, EOFError, AssertionError, AttributeError


def recognises(source: Source) -> bool:
    packed = source.content.startswith((*_PACKED, b"A\n", b"A\r\n"))
    return bool(_SIGNATURE.match(source.content) or (packed and _ENDING.fullmatch(source.name)))


def _unpacked(content: bytes) -> bytes:
    for start, unpacker in _PACKED.items():
        if content.startswith(start):
            content = unpacker().decompress(content, limits.UNPACKED_BYTES + 1)
            limits.check_unpacked(len(content))
    return content


def _members(pairs: Any) -> Iterator[tuple[str, Any]]:
    """The named parts of one of R's linked lists."""
    while pairs is not None and pairs.tag is not None:
        symbol = pairs.tag.referenced_object or pairs.tag
        yield symbol.value.value.decode(errors="replace"), pairs.value[0]
        pairs = pairs.value[1]


def _class_of(stored: Any) -> str:
    """Without converting it, which for a Seurat object would take minutes."""
    attributes = dict(_members(stored.attributes))
    if "class" in attributes:
        classes = [text.value.decode() for text in attributes["class"].value]
        return "data.frame" if "data.frame" in classes else classes[0]
    if stored.info.type.name == "VEC":
        return "list"
    if "dim" in attributes:
        return "matrix" if len(attributes["dim"].value) == 2 else "array"
    return "function" if stored.info.type.name == "CLO" else "vector"


def _refusal(name: str, classes: Collection[str]) -> DagpenError:
    known = (way for kind, way in _EXPORTS.items() if any(kind in one for one in classes))
    return DagpenError(
        f"{name} holds no data frame or matrix, only R objects of class "
        f"{listing(dict.fromkeys(classes)) or 'NULL'}. In R, "
        f"{next(known, 'save the measurements themselves with saveRDS or write.csv')}."
    )


def _as_frame(converted: Any) -> pd.DataFrame:
    if isinstance(converted, pd.DataFrame):
        return converted
    frame = pd.DataFrame(np.ma.filled(np.ma.asarray(_bare(converted)).astype(object), np.nan))
    frame.columns = pd.Index([f"V{number + 1}" for number in range(frame.shape[1])])
    for axis, dimension in enumerate(getattr(converted, "dims", ())):
        if dimension in converted.coords:
            frame = frame.set_axis([*map(str, converted.coords[dimension].values)], axis=axis)
    return frame.infer_objects()


def _bare(matrix: Any) -> Any:
    return matrix.values if hasattr(matrix, "dims") else matrix


def _chosen(source: Source, wanted: str | None) -> tuple[pd.DataFrame, str, tuple[str, ...]]:
    """The table, its name, and the names of all tables. An .rds file has one, with no name."""
    import rdata  # here, so that other formats do not wait for it

    content = _unpacked(source.content)
    several = content.startswith(b"RD")
    parsed = rdata.parser.parse_data(content, extension=".rda" if several else ".rds")
    objects = dict(_members(parsed.object)) if several else {"": parsed.object}
    classes = {name: _class_of(stored) for name, stored in objects.items()}
    if not (names := [name for name in objects if classes[name] in _TABLES]):
        raise _refusal(source.name, list(classes.values()))
    if wanted is not None and several and wanted not in names:
        raise DagpenError(f"{source.name} has no table {wanted}. It has {listing(names)}.")
    frames = {
        name: _as_frame(rdata.conversion.convert(replace(parsed, object=objects[name])))
        for name in names
        if wanted not in names or name == wanted
    }
    name = max(frames, key=lambda name: frames[name].select_dtypes("number").size)
    return frames[name], name, tuple(names) * several


def read(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    try:
        # It warns of each class that it does not know, such as a tibble's, and then does right.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            frame, name, names = _chosen(source, asked.sheet)
    except DagpenError:
        raise
    except (*_DAMAGE, lzma.LZMAError, NotImplementedError, RecursionError) as error:
        raise DagpenError(
            f"{source.name} is an R file that cannot be read. It may be damaged or incomplete "
            f"({error!s:.120}). In R, save the measurements with write.csv."
        ) from None
    read = read_frame(frame, "an R data file", source, asked, hints)
    if not names:
        return read
    notes = read.table.notes
    if len(names) > 1 and asked.sheet is None:
        others = listing(other for other in names if other != name)
        notes = (f"Read the largest table, {name}. For {others}, name it (--sheet).", *notes)
    return replace(
        read,
        table=replace(read.table, notes=notes),
        kind=replace(read.kind, takes=[*read.kind.takes, "sheet"]),
        reading=replace(read.reading, sheet=name),
        sheets=names,
    )
