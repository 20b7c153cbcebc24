"""The files inside a zip or tar archive or a folder, read into memory only when asked for."""

import io
import lzma
import os
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.source import Source

# What marks a zip archive as a workbook or a saved analysis.
_DOCUMENTS = ("[Content_Types].xml", "mimetype", "xl/", "analysis.json")
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, OSError)


class Member(NamedTuple):
    folders: tuple[str, ...]
    name: str
    load: Callable[[], Source]


def in_folder(folder: Path, depth: int) -> list[Member]:
    """The files down to `depth` folders below."""
    found, folder = [], Path(os.path.abspath(folder))
    for place, inner, names in os.walk(folder):
        parts = Path(place).parts
        inner[:] = sorted(inner) if len(parts) - len(folder.parts) < depth else []
        found += [Member(parts, n, partial(Source.of, Path(place, n))) for n in sorted(names)]
    return [member for member in found if not member.name.startswith(".")]


def _listed(source: Source) -> list[tuple[str, int, Callable[[], bytes]]] | None:
    if source.content[257:263] in (b"ustar\0", b"ustar "):
        tar = tarfile.TarFile(fileobj=io.BytesIO(source.content))

        def extract(info: tarfile.TarInfo) -> bytes:
            return (tar.extractfile(info) or io.BytesIO()).read()

        return [(info.name, info.size, partial(extract, info)) for info in tar if info.isfile()]
    if not source.content.startswith(b"PK") or source.name.endswith(".dagpen"):
        return None
    try:
        archive = zipfile.ZipFile(io.BytesIO(source.content))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        if source.name.lower().endswith(".zip"):
            raise zipfile.BadZipFile from None
        return None
    if any(name.startswith(_DOCUMENTS) for name in archive.namelist()):
        return None

    def unzip(info: zipfile.ZipInfo) -> bytes:
        with archive.open(info) as file:
            return file.read(info.file_size)

    files = (info for info in archive.infolist() if not info.is_dir())
    return [(info.filename, info.file_size, partial(unzip, info)) for info in files]


def in_archive(source: Source) -> list[Member] | None:
    """None if it is no archive. All that is loaded counts towards one limit."""
    damaged = DagpenError(f"{source.name} is a damaged or incomplete archive. Copy it again.")
    try:
        listed = _listed(source)
    except _DAMAGE:
        raise damaged from None
    if listed is None:
        return None
    loaded = 0

    def load(name: str, size: int, read: Callable[[], bytes]) -> Source:
        nonlocal loaded
        limits.check_unpacked(loaded + size)
        try:
            member = Source.unpacked(name, read())
        except _DAMAGE:
            raise damaged from None
        except RuntimeError:
            raise DagpenError(
                f"{source.name} has a password, or a compression that dagpen does not read. "
                "Unpack it."
            ) from None
        loaded += len(member.content)
        limits.check_unpacked(loaded)
        return member

    members, title = [], PurePosixPath(source.name).stem
    for name, size, read in sorted(listed, key=lambda entry: entry[0]):
        path = PurePosixPath(name.replace("\\", "/"))
        if not path.name.startswith("."):  # such as the shadows that macOS adds
            folders = title, *path.parent.parts
            members.append(Member(folders, path.name, partial(load, path.name, size, read)))
    return members
