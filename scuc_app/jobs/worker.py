"""A worker process: it loads the solver once, then runs one order after another.

It sends `(kind, value)` pairs: `ready`, `progress`, `outputs`, and `ended` with an `Ending`. It receives an
`Order`, or `STOP`. When the server's end of the pipe closes, for whatever reason, the worker quits.
"""

from __future__ import annotations

import errno
import gc
import os
import queue
import shutil
import signal
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING, Any

from scuc_app.jobs.processes import family, lower_priority, quit_with_children
from scuc_app.store import codec
from scuc_core.errors import InputError

if TYPE_CHECKING:
    from scuc_app.jobs.task import Order

STOP = "stop"
OUT_OF_MEMORY = "The server ran out of memory. Try fewer hours, contingencies or switchable lines."


@dataclass(frozen=True)
class Ending:
    """How an order ended."""

    parts: dict[str, codec.Part] | None = None
    stopped: bool = False
    reusable: bool = False
    error: str = ""
    """For the user."""
    trace: str = ""
    """For the log."""


def main(connection: Connection, task_packages: tuple[str, ...]) -> None:
    """The process's whole life. It is ready once each package of tasks has run its `warm_up`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    lower_priority(family(os.getpid()))
    orders: queue.SimpleQueue[Order] = queue.SimpleQueue()
    stop, sending = threading.Event(), threading.Lock()

    def listen() -> None:
        with suppress(EOFError, OSError):
            while True:
                message = connection.recv()
                if message == STOP:
                    stop.set()
                else:
                    stop.clear()
                    orders.put(message)
        quit_with_children(0)

    def send(kind: str, value: Any) -> None:
        with sending, suppress(OSError):
            connection.send((kind, value))

    threading.Thread(target=listen, daemon=True).start()
    for package in task_packages:
        with suppress(Exception):  # the job that meets the same fault will report it
            import_module(package).warm_up()
    gc.freeze()  # collections need not walk the libraries again
    send("ready", None)
    while True:
        send("ended", _run(orders.get(), send, stop.is_set))
        gc.collect()


def _run(order: Order, send: Callable[[str, Any], None], stop: Callable[[], bool]) -> Ending:
    from scuc_app.jobs.task import Task

    try:
        task = Task(order, send, stop)
        outputs = import_module(order.module).run(task)
        stopped = stop()
        complete = task.reusable and not stopped and not any(map(_cut_short, outputs.values()))
        parts = codec.encode(outputs)
    except InputError as error:
        return Ending(error=str(error))
    except MemoryError:
        return Ending(error=OUT_OF_MEMORY)
    except Exception as error:
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            return Ending(error="The server's disk is full, so the job could not go on.")
        message = (
            f"The job hit a fault in SCUC Explorer ({type(error).__name__}). The server's log has details."
        )
        return Ending(error=message, trace=traceback.format_exc())
    if complete:
        shutil.rmtree(order.folder, ignore_errors=True)
    return Ending(parts, stopped, reusable=complete)


def _cut_short(output: Any) -> bool:
    """Whether this is a result that another try might improve."""
    from scuc_core.results.result import Result

    if not isinstance(output, Result):
        return False
    search, limit = output.search, output.study.settings.time_limit
    timed_out = search.status == "feasible" and limit is not None and sum(output.timings.values()) >= limit
    return search.stopped or timed_out or search.status == "no_solution"
