"""From a path, an upload or pasted text to unpacked bytes, and from bytes to lines."""

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Self

from dagpen.errors import DagpenError
from dagpen.io import limits

Location = str | os.PathLike[str] | IO[bytes] | IO[str]

PASTED = "Pasted text"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True, eq=False)
class Source:
    file_name: str
    content: bytes  # empty only for a folder
    folders: tuple[str, ...] = ()  # on the way to it, if it was given as a path
    path: Path | None = None  # where its companions can be looked for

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
        if content.startswith(b"\x1f\x8b"):
            content = _gunzip(name, content)
        if not content or content.isspace():
            raise DagpenError(f"{name} is empty.")
        return cls(name, content)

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
            yield from io.TextIOWrapper(io.BytesIO(self.content), codec)
        except LookupError:
            raise DagpenError(f"There is no text encoding called {encoding}.") from None
        except UnicodeError:
            raise DagpenError(
                f"{self.name} is not {encoding} text. Choose its encoding, or save it as UTF-8."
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
            size = 0
            while part := stream.read(1 << 22):
                size += len(part)
                limits.check_unpacked(size)
                if stated <= limits.UNPACKED_BYTES:
                    unpacked.write(part)
    except (OSError, EOFError, zlib.error):
        raise DagpenError(f"{name} is a damaged or incomplete gzip file. Copy it again.") from None
    limits.check_unpacked(stated)
    return unpacked.getvalue()
