"""Where an experiment's points are computed: in this process, in local ones, or on a Dask cluster.

Workers import this module first, so it imports nothing heavy.
"""

from __future__ import annotations

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Protocol

from scuc_core.errors import InputError

Stop = Callable[[], bool]

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_CONNECT_SECONDS = 10
_ONE_AT_A_TIME = threading.Lock()


class Pool(Protocol):
    """Computes `function(*arguments, stop=...)`."""

    def capacity(self) -> int:
        """How many points to hand over at once; 0 while there is no worker."""

    def submit(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Future[Any]:
        """Start one point."""

    def close(self) -> None:
        """Abandon whatever is running."""


class Here:
    """This process."""

    def __init__(self, stop: Stop) -> None:
        self._stop = stop

    def capacity(self) -> int:
        return 1

    def submit(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            future.set_result(function(*arguments, stop=self._stop))
        except Exception as error:
            future.set_exception(error)
        return future

    def close(self) -> None:
        pass


class Processes:
    """Fresh interpreters, started when needed.

    Each has an executor of its own, so one that dies takes no other's point with it. Unlike the
    standard library's, loky's workers do not run the caller's script again.
    """

    def __init__(self, count: int) -> None:
        self._count = count
        self._last: dict[Any, Future[Any]] = {}
        # loky replaces a worker that a large point has left large. That loses nothing, and is no leak.
        warnings.filterwarnings("ignore", "A worker was restarted while", module="loky")

    def capacity(self) -> int:
        return self._count

    def submit(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Future[Any]:
        import loky

        for executor in [executor for executor, future in self._last.items() if future.done()]:
            try:
                self._last[executor] = executor.submit(function, *arguments, stop=None)
                return self._last[executor]
            except loky.BrokenProcessPool:
                del self._last[executor]
                executor.shutdown(kill_workers=True)
        executor = loky.ProcessPoolExecutor(1, initializer=_follow, initargs=(os.getpid(),), env=_ONE_THREAD)
        self._last[executor] = executor.submit(function, *arguments, stop=None)
        return self._last[executor]

    def close(self) -> None:
        for executor in self._last:
            executor.shutdown(kill_workers=True)


class Cluster:
    """The workers of a Dask scheduler, which gives a lost worker's points to the others."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'A scheduler needs the extra `cluster`. In the checkout, run: pip install ".[cluster]"'
            ) from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at '{address}': {error}") from None
        self._executor = self._client.get_executor(pure=False)

    def capacity(self) -> int:
        if self._client.status != "running":
            raise InputError("The Dask scheduler no longer answers.")
        return 2 * len(self._client.nthreads())

    def submit(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Future[Any]:
        return self._executor.submit(_on_cluster, function, *arguments)

    def close(self) -> None:
        self._client.close()


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it ends, even if it is killed."""
    import psutil

    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(function: Callable[..., Any], *arguments: Any) -> Any:
    """Dask cannot end a running task, so the point polls for its own cancellation."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    with _ONE_AT_A_TIME:  # CVXPY numbers its variables from one global counter
        return function(*arguments, stop=lambda: task.state == "cancelled")
