"""Where tasks run: in this process, in joblib's worker processes, or on a Dask cluster."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from contextvars import copy_context
from itertools import islice
from typing import Any, NamedTuple

from lifetest_core.errors import DataError
from lifetest_core.input_limits import whole
from lifetest_core.progress import pulse, watching
from lifetest_core.studies.chunks import Tally, Task, tally
from lifetest_core.version import __version__

MOST_WORKERS = 256
_PATIENCE_SECONDS = 0.1
_CONNECT_SECONDS = 10
WORKER_ENVIRONMENT = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Pool(NamedTuple):
    """`submit` gives a future. `workers` says how many tasks can run at once."""

    submit: Callable[[Task], Any]
    workers: int


def worker_count(workers: int | None) -> int:
    from joblib import cpu_count

    return min(cpu_count(), MOST_WORKERS) if workers is None else whole("workers", workers, 1, MOST_WORKERS)


def in_this_process(tasks: Iterable[Task]) -> Iterator[tuple[Task, list[Tally]]]:
    caller = copy_context()
    for task in tasks:
        # What a method reports of its own progress is, to the study's watcher, only a chance to stop.
        with watching(lambda _: caller.run(pulse)):
            tallies = tally(task)
        yield task, tallies


def in_order(pool: Pool, tasks: Iterable[Task]) -> Iterator[tuple[Task, list[Tally]]]:
    """Only a few tasks are out at a time, so memory does not grow with the study."""
    tasks, running = iter(tasks), deque[tuple[Task, Any]]()
    while True:
        running.extend((task, pool.submit(task)) for task in islice(tasks, 4 * pool.workers - len(running)))
        if not running:
            return
        pulse()
        try:
            tallies = running[0][1].result(_PATIENCE_SECONDS)
        except TimeoutError:
            continue
        yield running.popleft()[0], tallies


@contextmanager
def processes(workers: int) -> Iterator[Pool]:
    """A pool of its own, so that stopping one study can kill its workers and touch no other's."""
    from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

    executor = ProcessPoolExecutor(workers, initializer=_serve, initargs=(os.getpid(),), env=WORKER_ENVIRONMENT)
    try:
        yield Pool(lambda task: executor.submit(tally, task), workers)
    except BrokenProcessPool as error:
        raise OSError("A worker process was ended from outside, perhaps for lack of memory.") from error
    finally:
        executor.shutdown(kill_workers=True)


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    # os.getppid() would not do: on Windows it goes on naming a parent that has died.
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise DataError("A Dask scheduler needs the extra `cluster`: pip install 'lifetest[cluster]'.") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DataError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        if not (versions := client.run(_installed_version())):
            raise DataError(f"The Dask scheduler at {address} has no workers. Start some with `dask worker`.")
        if others := {version for version in versions.values() if version != __version__}:
            raise DataError(f"Every Dask worker needs Lifetest {__version__}, but some have {' or '.join(others)}.")
        threads = sum(client.nthreads().values())
        try:
            yield Pool(lambda task: client.submit(tally, task, pure=False), threads)
        except KilledWorker as error:
            raise OSError("Dask workers keep dying on one task, perhaps for lack of memory.") from error
        except CancelledError as error:
            raise OSError(f"The Dask scheduler at {address} was lost, or cancelled the work.") from error


def _installed_version() -> Callable[[], str]:
    # A local function travels by value, so a worker without Lifetest can still run it.
    def version() -> str:
        try:
            from lifetest_core.version import __version__ as installed
        except ImportError:
            return "none"
        return installed

    return version
