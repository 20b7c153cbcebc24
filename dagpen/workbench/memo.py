"""A small bounded cache."""

from collections.abc import Callable
from typing import Any, TypeVar

Value = TypeVar("Value")


class Memo:
    """Remembers the last few results of each stage. Keys are compared, never hashed or copied."""

    def __init__(self) -> None:
        self._stages: dict[str, list[tuple[Any, Any]]] = {}

    def get(self, stage: str, key: Any, compute: Callable[[], Value], keep: int = 1) -> Value:
        entries = self._stages.get(stage, [])
        for entry in entries:
            if entry[0] == key:
                self._stages[stage] = [entry, *(other for other in entries if other is not entry)]
                return entry[1]
        # Room is made first, so that two large results are never alive together.
        self._stages[stage] = entries = entries[: keep - 1]
        value = compute()
        self._stages[stage] = [(key, value), *entries]
        return value

    def copy(self) -> "Memo":
        """It starts with the same results, and what it then computes displaces none of these."""
        other = Memo()
        other._stages = dict(self._stages)
        return other

    def forget(self, stage: str) -> None:
        self._stages.pop(stage, None)

    def clear(self) -> None:
        self._stages = {}
