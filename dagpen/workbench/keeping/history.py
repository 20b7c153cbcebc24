"""Undo and redo."""

from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

State = TypeVar("State")
MOST_STEPS, MOST_TABLES = 100, 3


class History(Generic[State]):
    """`tables` gives the large objects that a state holds, of which only a few are kept alive."""

    def __init__(self, tables: Callable[[State], Iterable[object]]) -> None:
        self.past: list[State] = []
        self.future: list[State] = []
        self._tables = tables

    def record(self, before: State) -> None:
        self.past, self.future = [*self.past, before][-MOST_STEPS:], []
        while len(self.past) > 1 and self._table_count() > MOST_TABLES:
            del self.past[0]

    def _table_count(self) -> int:
        return len({id(table) for state in self.past for table in self._tables(state)})

    def undo(self, now: State) -> State:
        self.future.append(now)
        return self.past.pop()

    def redo(self, now: State) -> State:
        self.past.append(now)
        return self.future.pop()
