"""Sharing the processor in a class. Short runs never wait; long ones take turns, and end."""

import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from dagpen.errors import DagpenError
from dagpen.estimation.running.threads import available_threads
from dagpen.ui.classroom import room

SHORT_SECONDS = 1.0  # of the processor, and also the length of a turn
_ASKING_SECONDS = 0.2


@dataclass(eq=False)
class _Run:
    owner: Hashable
    still_wanted: Callable[[], object]  # raises if it is not
    began: float  # by the thread's own clock
    turn_began: float | None = None
    used: float = SHORT_SECONDS


class Turns:
    """A run can give way only where it reports its progress, by calling `give_way`."""

    def __init__(self, at_once: int) -> None:
        self.at_once = at_once
        self._running: list[_Run] = []
        self._waiting: list[_Run] = []
        self._changed, self._here = threading.Condition(), threading.local()

    @contextmanager
    def run(self, owner: Hashable, still_wanted: Callable[[], object]) -> Iterator[None]:
        """One that begins inside another is part of it."""
        if getattr(self._here, "run", None):
            yield
            return
        run = self._here.run = _Run(owner, still_wanted, time.thread_time())
        try:
            yield
        finally:
            self._here.run = None
            self._leave(run)

    def _leave(self, run: _Run) -> None:
        with self._changed:
            self._running = [other for other in self._running if other is not run]
            self._waiting = [other for other in self._waiting if other is not run]
            self._changed.notify_all()

    def _is_next(self, run: _Run) -> bool:
        busy = {other.owner for other in self._running}
        first = next((other for other in self._waiting if other.owner not in busy), None)
        return first is run and len(self._running) < self.at_once

    def _await_turn(self, run: _Run) -> None:
        with self._changed:
            self._leave(run)
            self._waiting.append(run)
        while True:
            with self._changed:
                if self._changed.wait_for(lambda: self._is_next(run), _ASKING_SECONDS):
                    self._leave(run)
                    self._running.append(run)
                    run.turn_began = time.monotonic()
                    return
            run.still_wanted()

    def give_way(self, share: float) -> None:
        run: _Run | None = getattr(self._here, "run", None)
        if run is None or share >= 1 or time.thread_time() - run.began < SHORT_SECONDS:
            return
        run.still_wanted()
        if run.turn_began is not None:
            if (turn := time.monotonic() - run.turn_began) < SHORT_SECONDS:
                return
            run.used += turn
        if run.used > room.RUN_SECONDS:
            raise DagpenError(
                f"This run was stopped at {share:.0%}: in a class, one may take "
                f"{room.RUN_SECONDS} seconds. Use fewer variables, resamples or replicates, or "
                "run dagpen on your own computer."
            )
        self._await_turn(run)


# The other half is left for drawing everyone's pages.
shared = Turns(max(1, available_threads() // 2))
