"""An upload as one file, kept beside the table that was read from it."""

import io
import json
import zipfile
import zlib
from dataclasses import asdict
from typing import Any

from dagpen.io.source import Source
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


def _with_tuples(values: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(one) if isinstance(one, list) else one for name, one in values.items()}


def unpacked(content: bytes) -> Upload | None:
    """None if it is damaged. The table does not depend on it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            description = json.loads(archive.read(_DESCRIPTION))
            names = [*description["files"], *description["sample_sheets"]]
            files = tuple(Source(name, archive.read(str(at))) for at, name in enumerate(names))
        options, tables = description["options"], len(description["files"])
        return Upload(
            files[:tables],
            Reading(**_with_tuples(description["asked"])),
            frozenset(description["hints"]),
            files[tables:],
            Options(
                Reading(**_with_tuples(options["used"])),
                tuple(options["sheets"]),
                _with_tuples(options["choices"]),
                options["roles"],
            ),
        )
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError):
        return None
