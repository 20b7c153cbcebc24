"""From a path, an upload or pasted text to unpacked bytes, and from bytes to lines."""

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import IO, Self, cast

from dagpen.errors import DagpenError
from dagpen.io import limits

Location = str | os.PathLike[str] | IO[bytes] | IO[str]

PASTED = "Pasted text"
BEGINNING_BYTES = 1 << 20
_GZIP = b"\x1f\x8b"
_GZIP_DAMAGE = (OSError, EOFError, zlib.error)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def is_hdf5(content: bytes) -> bool:
    # MATLAB puts 512 bytes of its own first.
    return b"\x89HDF" in (content[:4], content[512:516])


def is_matrix_market(content: bytes) -> bool:
    return content[:14].lower() == b"%%matrixmarket"


@dataclass(frozen=True, eq=False)
class Source:
    file_name: str
    content: bytes  # empty only for a folder
    folders: tuple[str, ...] = ()  # on the way to it, if it was given as a path
    path: Path | None = None  # where its companions can be looked for
    # A single-cell file can be read in parts, so it stays there and `content` is its beginning.
    whole_at: Path | None = field(default=None, kw_only=True)

    @property
    def name(self) -> str:
        """The name of what is inside, if the file was compressed."""
        return self.file_name.removesuffix(".gz")

    @property
    def is_folder(self) -> bool:
        return self.path is not None and not self.content

    @classmethod
    def of(cls, location: "Location | Source") -> "Source":
        if isinstance(location, Source):
            return location
        if isinstance(location, str | os.PathLike):
            path = Path(location)
            try:
                if path.is_dir():
                    return cls(path.name or str(path), b"", path.parent.parts, path)
                if beginning := _beginning_if_read_in_parts(path):
                    return cls(path.name, beginning, path.parent.parts, path, whole_at=path)
                limits.check_file(path.stat().st_size)
                with path.open("rb") as file:
                    source = cls.unpacked(path.name, _read_all(file))
                return replace(source, folders=path.parent.parts, path=path)
            except OSError as error:
                raise DagpenError(f"Cannot read {path}: {error.strerror}.") from None
        if not hasattr(location, "read"):
            raise DagpenError("Give a file's path or an open file.")
        name = Path(str(getattr(location, "name", PASTED))).name
        return cls.unpacked(name, _read_all(location))

    @classmethod
    def unpacked(cls, name: str, content: bytes) -> Self:
        limits.check_file(len(content))
        if content.startswith(_GZIP):
            content = _gunzip(name, content)
        if not content or content.isspace():
            raise DagpenError(f"{name} is empty.")
        return cls(name, content)

    def open(self) -> IO[bytes]:
        """All of it, unpacked."""
        return io.BytesIO(self.content) if self.whole_at is None else _opened(self.whole_at)

    def guess_encoding(self) -> str:
        if self.is_folder:
            raise DagpenError(f"{self.name} is a folder. Give a file.")
        for mark, encoding in _MARKS.items():
            if self.content.startswith(mark):
                return encoding
        head = self.content[:4096]
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
            return "utf-16-le" if odd > even else "utf-16-be"
        if even or odd or head.startswith(b"%PDF"):
            raise DagpenError(
                f"{self.name} is not a kind of file that dagpen reads. "
                "Use CSV, TSV, TXT, Excel, Parquet, R, FCS, h5ad or 10x files."
            )
        try:
            self.content.isascii() or self.content.decode()
        except UnicodeDecodeError:
            return "windows-1252"
        return "utf-8"

    def lines(self, encoding: str) -> Iterator[str]:
        """Lines that end in a line feed, whatever the file's own line end."""
        try:
            codec = "utf-8-sig" if codecs.lookup(encoding).name == "utf-8" else encoding
            with io.TextIOWrapper(self.open(), codec) as text:
                yield from text
        except LookupError:
            raise DagpenError(f"There is no text encoding called {encoding}.") from None
        except UnicodeError:
            raise DagpenError(
                f"{self.name} is not {encoding} text. Choose its encoding, or save it as UTF-8."
            ) from None


def _opened(path: Path) -> IO[bytes]:
    with path.open("rb") as file:
        packed = file.read(2) == _GZIP
    return cast(IO[bytes], gzip.open(path)) if packed else path.open("rb")


def _beginning_if_read_in_parts(path: Path) -> bytes | None:
    if not path.is_file():  # a pipe can be read only once
        return None
    try:
        with _opened(path) as file:
            start = file.read(516)
            # HDF5 is read by jumping about, which gzip does not allow.
            if is_matrix_market(start) or (is_hdf5(start) and not isinstance(file, gzip.GzipFile)):
                beginning = start + file.read(BEGINNING_BYTES)
                return beginning if file.read(1) else None
            if is_hdf5(start):
                _check_packed_hdf5(path.name, path.stat().st_size)
    except _GZIP_DAMAGE:
        pass  # reading it whole names the cause
    return None


def _check_packed_hdf5(name: str, size: int) -> None:
    try:
        limits.check_unpacked(size)
    except limits.TooLarge as excess:
        raise DagpenError(
            f"{name} unpacks to {excess.limit}. Unpack it and give its path to the dagpen command "
            "or to read_table, which can choose cells from a file of any size."
        ) from None


def _read_all(file: IO[bytes] | IO[str]) -> bytes:
    """In parts, since asking for the limit at once reserves that much memory."""
    content = io.BytesIO()
    while part := file.read(1 << 22):
        content.write(part.encode() if isinstance(part, str) else part)
        limits.check_file(content.tell())
    return content.getvalue()


def _gunzip(name: str, content: bytes) -> bytes:
    unpacked = io.BytesIO()
    # The last four bytes state the size, unless the file was cut short or exceeds 4 GB.
    stated = int.from_bytes(content[-4:], "little")
    try:
        with gzip.open(io.BytesIO(content)) as stream:
            hdf5, size = is_hdf5(stream.read(516)), 0
            check = partial(_check_packed_hdf5, name) if hdf5 else limits.check_unpacked
            stream.seek(0)
            while part := stream.read(1 << 22):
                size += len(part)
                check(size)
                if stated <= limits.UNPACKED_BYTES:
                    unpacked.write(part)
    except _GZIP_DAMAGE:
        raise DagpenError(f"{name} is a damaged or incomplete gzip file. Copy it again.") from None
    check(stated)
    return unpacked.getvalue()
