"""Running on Dask distributed, an optional extra."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from dagpen.errors import DagpenError
from dagpen.estimation.running.threads import serial_blas

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
TASKS_AHEAD = 2000
MOST_LOSSES = 3  # in a row, with no result between them


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A client of the scheduler at `address`, or None without an address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise DagpenError("A cluster needs Dask: pip install distributed") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DagpenError(
            f"No Dask scheduler answers at {address} ({error}). Check the address, which looks "
            "like tcp://HOST:8786, and that the scheduler is running."
        ) from None
    with client:
        yield client


def _task(work: Callable[[Any, Any], Any], shared: Any, item: Any) -> Any:
    with serial_blas:
        return work(shared, item)


def _results(
    client: Any, work: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
) -> Iterator[Any]:
    ahead: deque[Any] = deque()
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
        [copy] = client.scatter([shared], broadcast=True, hash=False)
        for item in items:
            ahead.append(client.submit(_task, work, copy, item, pure=False))
            if len(ahead) > TASKS_AHEAD:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
    finally:
        for future in ahead:
            future.release()


def on_cluster(
    client: Any, work: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
) -> Iterator[Any]:
    """Yield `work(shared, item)` in order. `shared` goes to each worker once, unless it is lost."""
    from distributed import KilledWorker

    done = losses = 0
    while done < len(items):
        try:
            for result in _results(client, work, shared, items[done:]):
                done, losses = done + 1, 0
                yield result
        except (KilledWorker, CancelledError, OSError, ImportError, RuntimeError) as error:
            # Dask thins the copies out to one, and cancels the work if that one's worker dies.
            losses += 1
            if isinstance(error, CancelledError) and losses <= MOST_LOSSES:
                continue
            raise DagpenError(
                f"The cluster could not finish the work ({' '.join(str(error).split())}). Check "
                "that it has workers with enough memory, and that they and the scheduler have this "
                "version of dagpen."
            ) from None
