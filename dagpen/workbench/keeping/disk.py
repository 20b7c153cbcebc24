"""Where work is kept, and reading and writing there with care."""

import hashlib
import os
import secrets
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

_READ_PAUSES = (0.02, 0.1)  # seconds before the second try, and before the third
_COOKIE_PATH_PREFIX = "cookie-"


def root() -> Path:
    return Path(os.environ.get("DAGPEN_DATA_DIR") or platformdirs.user_data_dir("dagpen")) / "work"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def files_in(folder: Path) -> list[Path]:
    """Unlike `glob`, this does not take a folder that cannot be read for an empty one."""
    try:
        return [folder / name for name in os.listdir(folder)]
    except (FileNotFoundError, NotADirectoryError):
        return []


def read(path: Path, only_first_line: bool = False) -> bytes:
    """A virus scanner or a lack of file handles may be in the way for only a moment."""

    def attempt() -> bytes:
        with path.open("rb") as file:
            return file.readline() if only_first_line else file.read()

    for pause in _READ_PAUSES:
        try:
            return attempt()
        except FileNotFoundError:
            raise
        except OSError:
            time.sleep(pause)
    return attempt()


@cache
def _new_cookie_path(work: Path) -> str:
    return _COOKIE_PATH_PREFIX + secrets.token_hex(16)


def cookie_path(work: Path) -> str:
    """The random address to which browsers send their key, the same on every port.

    It is kept as the name of an empty folder. While that cannot be made, memory holds it.
    """
    kept = [path.name for path in files_in(work) if path.name.startswith(_COOKIE_PATH_PREFIX)]
    if kept:
        return min(kept)
    name = _new_cookie_path(work)
    with suppress(OSError):  # the first save reports it
        for folder in (work, work / name):
            folder.mkdir(0o700, parents=True, exist_ok=True)
    return name


def write(path: Path, content: bytes) -> None:
    """Whole or not at all, and for the user's eyes only."""
    for folder in (path.parent.parent, path.parent):
        folder.mkdir(0o700, parents=True, exist_ok=True)
    handle, partial = tempfile.mkstemp(".partial", dir=path.parent)
    try:
        with open(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(handle)
        os.replace(partial, path)
    finally:
        Path(partial).unlink(missing_ok=True)
