"""The class that this process serves, if it serves one: its secret, its bounds and its places."""

import os
import re
import secrets
import time
from dataclasses import dataclass, field

from dagpen.errors import DagpenError

SECRET_PARAMETER, SECRET_VARIABLE = "key", "DAGPEN_CLASS_SECRET"
VISITORS, TABS = 50, 4
FILE_MB, UPLOADS_MB, UNPACKED_MB = 25, 100, 100
TABLE_VALUES = 5_000_000
RUN_SECONDS = 120
ARRIVAL_SECONDS = 30  # for which a place is held, between a page and its connection
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none can be taken for another on a projector


def chosen_secret() -> str:
    """A teacher who prepares links sets it. Otherwise each start has a new one."""
    given = os.environ.get(SECRET_VARIABLE)
    if given is None:
        return "".join(secrets.choice(_LETTERS) for _ in range(26))
    if not re.fullmatch(r"[\w-]{16,}", given, re.ASCII):
        raise DagpenError(f"{SECRET_VARIABLE} must be 16 or more letters, digits, - or _.")
    return given


@dataclass
class Place:
    """That of one browser."""

    tabs: int = 0
    held_until: float = 0.0
    uploaded: int = 0  # bytes
    refused_upload: bool = False  # and the visitor is yet to be told why

    @property
    def uploads_left(self) -> int:
        return UPLOADS_MB * 10**6 - self.uploaded


@dataclass
class Room:
    """Only the server's event loop adds or removes a place."""

    secret: str
    visitors: int = VISITORS
    url: str = ""  # at which the students find it
    places: dict[str, Place] = field(default_factory=dict)

    def place_for(self, visitor: str) -> Place | None:
        """None if the class is full."""
        now = time.monotonic()
        self.places = {
            name: place
            for name, place in self.places.items()
            if place.tabs or place.held_until > now
        }
        if len(self.places) < self.visitors:
            self.places.setdefault(visitor, Place())
        return self.places.get(visitor)


current: Room | None = None
