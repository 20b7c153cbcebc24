"""Long work on a background thread, with progress and a way to stop it."""

import threading
import time
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from dagpen.estimation.running.workers import Workers
from dagpen.ui.classroom import door, room, turns

# Long enough for a browser to reconnect after a short break.
PATIENCE_SECONDS = 15.0


class _Stopped(Exception):
    pass


class Job:
    """Runs `work(workers)`. `key` says what was asked for, so that a stale result is known.

    It stops by itself once `watched` has been false for a while. In a class it has one thread,
    and takes turns with the other long runs.
    """

    def __init__(
        self, key: Any, work: Callable[[Workers], Any], watched: Callable[[], bool] = lambda: True
    ) -> None:
        self.key, self.share, self.stopped = key, 0.0, False
        self.cautions: list[str] = []
        self._watched, self._last_watched = watched, time.monotonic()
        self._owner = door.visitor()
        self._result: Any = None
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[Workers], Any]) -> None:
        workers = Workers(1 if room.current else None, self._report, warn=self.cautions.append)
        try:
            with turns.shared.run(self._owner, self._go_on) if room.current else nullcontext():
                self._result = work(workers)
        except _Stopped:
            pass
        except Exception as error:
            self._error = error

    def _go_on(self) -> None:
        if self._watched():
            self._last_watched = time.monotonic()
        elif time.monotonic() - self._last_watched > PATIENCE_SECONDS:
            self.stop()
        if self.stopped:
            raise _Stopped

    def _report(self, share: float) -> None:
        self._go_on()
        self.share = share
        turns.shared.give_way(share)

    def stop(self) -> None:
        self.stopped = True

    def wait(self, seconds: float = 0) -> bool:
        """Whether the work has ended within `seconds`."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    @property
    def succeeded(self) -> bool:
        return self.wait() and not self.stopped and self._error is None

    def result(self) -> Any:
        if self._error is not None:
            raise self._error
        return self._result
