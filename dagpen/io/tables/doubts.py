"""What in a reading could well be wrong, and the options that settle it either way."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dagpen.io.tables.kinds import flag_of
from dagpen.text import as_flag


@dataclass(frozen=True)
class Answer:
    words: str  # completes "If …"
    options: Mapping[str, Any]  # fields of `Reading`, to be laid over what was asked

    @property
    def flags(self) -> str:
        flags = []
        for option, value in self.options.items():
            for one in value if isinstance(value, tuple) else [value] * (value is not None):
                flag = flag_of(option, one)
                flags.append(flag if isinstance(one, bool) else as_flag(flag[2:], one))
        return " ".join(flags)


@dataclass(frozen=True)
class Doubt:
    cause: str
    as_read: Answer
    other: Answer | None = None  # None if only the user can point to the right reading

    @property
    def sentence(self) -> str:
        """As `Table.doubts` holds it."""
        other = (
            f"If {self.other.words}, say so ({self.other.flags})."
            if self.other
            else "If not, point to the lines (--data-lines) and columns (--data-columns) of "
            "measurements."
        )
        return f"{self.cause} If {self.as_read.words}, say so ({self.as_read.flags}). {other}"
