"""A whole analysis as one file. docs/files.md describes the format."""

import io
import json
import types
import typing
import zipfile
import zlib
from collections.abc import Hashable
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis
from dagpen.tables.protocol import VALUE_KINDS
from dagpen.tables.sparse_frames import is_sparse, to_frame, to_matrix
from dagpen.tables.table import ORGANISMS, Block, Table, blocks_of
from dagpen.version import __version__

# It rises with every new field or value, so that an older release says why it cannot open a file.
FORMAT_VERSION = 5
_DESCRIPTION, _VALUES = "analysis.json", "values.f64"
_ROWS, _STARTS = "rows.i32", "starts.i32"
_PARTS = [part.name for part in fields(Analysis) if part.name != "table"]


def _parts(analysis: Analysis) -> dict[str, Any]:
    return {name: getattr(analysis, name) for name in _PARTS}


def _as_plain(part: Any) -> Any:
    if isinstance(part, np.generic):
        return part.item()
    # `asdict` would copy every known edge first.
    return {field.name: getattr(part, field.name) for field in fields(part)}


def _as_json(description: dict[str, Any]) -> str:
    return json.dumps(description, default=_as_plain)


def without_table(analysis: Analysis) -> str:
    """As JSON, which `with_table` makes whole again."""
    return _as_json(_parts(analysis))


def _is_numeric(label: pd.Series) -> bool:
    return label.dtype.kind in "fiu"


def _as_stored(label: pd.Series) -> list[Any]:
    if _is_numeric(label):
        return label.astype(float).tolist()
    return label.astype(str).where(label.notna().to_numpy(), "").tolist()


def save_analysis(analysis: Analysis) -> bytes:
    table = analysis.table
    index = table.data.index
    samples = index if index.inferred_type == "integer" else index.to_flat_index().map(str)
    matrix = to_matrix(table.data) if is_sparse(table.data) else None
    description = {
        "format": "dagpen analysis",
        "version": FORMAT_VERSION,
        "written_by": __version__,
        **_parts(analysis),
        "table": {
            "variables": table.data.columns.tolist(),
            "samples": None if isinstance(index, pd.RangeIndex) else samples.tolist(),
            "labels": {name: _as_stored(column) for name, column in table.labels.items()},
            "numeric_labels": [name for name, one in table.labels.items() if _is_numeric(one)],
            "notes": table.notes,
            "value_kind": table.value_kind,
            "doubts": table.doubts,
            "blocks": blocks_of(table),
            "organism": table.organism,
            "identifiers": [*table.identifiers.items()],
            **({} if matrix is None else {"sparse_rows": len(table.data)}),
        },
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_DESCRIPTION, _as_json(description))
        if matrix is None:
            archive.writestr(_VALUES, table.data.to_numpy("<f8").tobytes())
        else:
            archive.writestr(_VALUES, np.asarray(matrix.data, "<f8").tobytes())
            archive.writestr(_ROWS, np.asarray(matrix.indices, "<i4").tobytes())
            archive.writestr(_STARTS, np.asarray(matrix.indptr, "<i4").tobytes())
    return packed.getvalue()


def is_analysis(source: Source) -> bool:
    # A zip file begins with the name of its first member, so this holds for a cut-off file too.
    first = source.content[30 : 30 + len(_DESCRIPTION)] == _DESCRIPTION.encode()
    return source.content.startswith(b"PK") and (first or source.name.endswith(".dagpen"))


def _typed(value: Any, kind: Any) -> Any:
    """Rebuild a value of type `kind` from JSON. A field that is absent takes its default."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        if value is None:
            return None
        return _typed(value, type(value) if type(value) in arguments else arguments[0])
    if isinstance(kind, type) and is_dataclass(kind):
        kinds = typing.get_type_hints(kind)
        return kind(**{name: _typed(item, kinds[name]) for name, item in value.items()})
    if origin is tuple and isinstance(value, list):
        each = [arguments[0]] * len(value) if arguments[-1] is ... else arguments
        return tuple(_typed(item, kind) for item, kind in zip(value, each, strict=True))
    if origin is None and isinstance(value, {Hashable: str, float: int | float}.get(kind, kind)):
        return value
    raise TypeError(f"unexpected value {value!r:.40}")


def _table(stored: dict[str, Any], archive: zipfile.ZipFile) -> Table:
    texts = tuple[str, ...]
    variables = list(_typed(stored["variables"], texts))
    limits.check_variables(len(variables))
    values = np.frombuffer(archive.read(_VALUES), "<f8").copy()
    if "sparse_rows" in stored:
        shape = _typed(stored["sparse_rows"], int), len(variables)
        limits.check_sparse(*shape, len(values))
        rows, starts = (
            np.frombuffer(archive.read(part), "<i4").copy() for part in (_ROWS, _STARTS)
        )
        matrix = sparse.csc_array((values, rows, starts), shape)
        matrix.check_format(full_check=True)
    else:
        matrix = values.reshape(-1, len(variables))
    data = to_frame(matrix, stored["samples"], variables)
    if not data.columns.is_unique:
        raise ValueError("variables' names repeat")
    labels = pd.DataFrame(stored["labels"], data.index, dtype=str)
    for name in stored.get("numeric_labels", ()):
        labels[name] = np.array(stored["labels"][name], float)
    kind, blocks = stored.get("value_kind"), _typed(stored.get("blocks", []), tuple[Block, ...])
    for one in (kind, *(block.value_kind for block in blocks)):
        if one not in (None, *VALUE_KINDS):
            raise ValueError(f"unexpected value {one!r:.40}")
    if blocks and {name for block in blocks for name in block.variables} != {*variables}:
        raise ValueError("the joined tables do not hold the variables")
    notes, doubts = _typed(stored["notes"], texts), _typed(stored.get("doubts", []), texts)
    if (organism := stored.get("organism")) not in (None, *ORGANISMS):
        raise ValueError(f"unexpected value {organism!r:.40}")
    identifiers = dict(_typed(stored.get("identifiers", []), tuple[tuple[str, str], ...]))
    table = Table(data, labels, notes, value_kind=kind, doubts=doubts, blocks=blocks)
    return replace(table, organism=organism, identifiers=identifiers)


def with_table(description: dict[str, Any], table: Table) -> Analysis:
    kinds = typing.get_type_hints(Analysis)
    parts = {name: _typed(description[name], kinds[name]) for name in _PARTS if name in description}
    return Analysis(table=table, **parts)


def open_analysis(source: Source) -> Analysis:
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
            limits.check_cells(archive.getinfo(_VALUES).file_size // 8)
            description = json.loads(archive.read(_DESCRIPTION))
            if description["version"] > FORMAT_VERSION:
                raise DagpenError(
                    f"{source.name} was saved by a newer dagpen (format {description['version']})."
                    " Upgrade dagpen to open it."
                )
            table = _table(description["table"], archive)
        return with_table(description, table)
    except DagpenError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        TypeError,
        ValueError,
        AttributeError,
    ) as error:
        raise DagpenError(f"{source.name} is not a whole dagpen analysis ({error}).") from None
