"""An upload as one file, kept beside the table that was read from it."""

import io
import json
import zipfile
import zlib
from dataclasses import asdict
from typing import Any

from dagpen.io.source import Source
from dagpen.io.tables.doubts import Answer, Doubt
from dagpen.io.tables.file_map import FileMap
from dagpen.tables.reading import Reading
from dagpen.workbench.uploads import Options, Upload

_DESCRIPTION = "upload.json"


def packed(upload: Upload) -> bytes:
    description = {
        "files": [source.file_name for source in upload.sources],
        "sample_sheets": [source.file_name for source in upload.sample_sheets],
        "asked": asdict(upload.asked),
        "hints": sorted(upload.hints),
        "options": upload.options and asdict(upload.options),
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_DESCRIPTION, json.dumps(description))
        for number, source in enumerate(upload.files):
            archive.writestr(str(number), source.content)
    return content.getvalue()


def _with_tuples(stored: Any) -> Any:
    if isinstance(stored, dict):
        return {name: _with_tuples(one) for name, one in stored.items()}
    return tuple(map(_with_tuples, stored)) if isinstance(stored, list) else stored


def _options(stored: dict[str, Any]) -> Options:
    """Earlier versions kept neither doubts nor a map."""
    doubts = tuple(
        Doubt(one["cause"], Answer(**one["as_read"]), one["other"] and Answer(**one["other"]))
        for one in stored.get("doubts", ())
    )
    shown = stored.get("file_map")
    file_map = shown and FileMap(**shown | {"marked": Reading(**shown["marked"])})
    used = Reading(**stored["used"])
    return Options(used, stored["sheets"], stored["choices"], stored["roles"], doubts, file_map)


def unpacked(content: bytes) -> Upload | None:
    """None if it is damaged. The table does not depend on it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            description = _with_tuples(json.loads(archive.read(_DESCRIPTION)))
            names = [*description["files"], *description["sample_sheets"]]
            files = tuple(Source(name, archive.read(str(at))) for at, name in enumerate(names))
        tables = len(description["files"])
        return Upload(
            files[:tables],
            Reading(**description["asked"]),
            frozenset(description["hints"]),
            files[tables:],
            _options(description["options"]),
        )
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        AttributeError,
        KeyError,
        TypeError,
        ValueError,
    ):
        return None
