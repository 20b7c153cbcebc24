"""Long work on a background thread, with progress and a way to stop it."""

import threading
from collections.abc import Callable
from typing import Any

from dagpen.estimation.workers import Progress


class _Stopped(Exception):
    pass


class Job:
    """Runs `work(progress)`. `key` says what was asked for, so that a stale result is known."""

    def __init__(self, key: Any, work: Callable[[Progress], Any]) -> None:
        self.key, self.share, self.stopped = key, 0.0, False
        self._result: Any = None
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            self._result = work(self._report)
        except _Stopped:
            pass
        except Exception as error:
            self._error = error

    def _report(self, share: float) -> None:
        if self.stopped:
            raise _Stopped
        self.share = share

    def stop(self) -> None:
        self.stopped = True

    def wait(self, seconds: float = 0) -> bool:
        """Whether the work has ended within `seconds`."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def result(self) -> Any:
        if self._error is not None:
            raise self._error
        return self._result
