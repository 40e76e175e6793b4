"""The worker processes, from the server's side.

Every job starts on a warm worker. When long jobs are in the way, their workers move to the background, at low
priority, and fresh ones take their places, so that a sweep or a large system does not hold up small solves.
"""

from __future__ import annotations

import logging
import multiprocessing
import time
from contextlib import suppress
from typing import Any

from scuc_app.config import Limits
from scuc_app.jobs import processes, worker
from scuc_app.jobs.queue import Entry

_IDLE_BACKGROUND_SECONDS = 60
_IDLE_MEMORY_GB = 1.0
"""A worker that holds more than this between jobs is replaced."""

log = logging.getLogger(__name__)


class Worker:
    """One process and its pipe."""

    def __init__(self, task_packages: tuple[str, ...]) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=worker.main, args=(theirs, task_packages), name="scuc-worker")
        self.process.start()
        theirs.close()
        self.pid = self.process.pid or 0
        self.ready = False
        self.background = False
        self.entry: Entry | None = None
        self.told_to_stop = False
        self.idle_since = time.monotonic()
        self._family = processes.family(self.pid)

    def send(self, message: Any) -> None:
        """Send an order or a stop. A dead worker is noticed when its pipe is next read."""
        with suppress(OSError):
            self.connection.send(message)

    def memory_gb(self) -> float:
        """With what it has started. These are remembered, so that they can be ended if it dies."""
        self._family = processes.family(self.pid) or self._family
        return processes.memory_gb(self._family)

    def end(self) -> None:
        """Kill it and whatever it started."""
        processes.kill({*self._family, *processes.family(self.pid)})
        self.process.join()
        self.connection.close()


class Pool:
    """Keeps `limits.workers` processes warm. Only the runner's thread changes it."""

    def __init__(self, limits: Limits, task_packages: tuple[str, ...]) -> None:
        self.workers: list[Worker] = []
        self.failed_starts = 0
        """How many workers in a row have died before they were ready."""
        self._limits, self._task_packages = limits, task_packages
        self._next_start = 0.0

    def replenish(self) -> None:
        """Start workers until there are enough in the foreground."""
        while len(self._foreground()) < self._limits.workers and time.monotonic() >= self._next_start:
            try:
                self.workers.append(Worker(self._task_packages))
            except OSError as error:
                log.error("Cannot start a worker: %s", error)
                self._back_off()

    def idle(self, long: bool) -> Worker | None:
        """A worker for a job. Long jobs prefer the background; small ones take it only as a last resort."""
        free = [each for each in self.workers if each.ready and each.entry is None]
        return min(free, key=lambda each: each.background != long, default=None)

    def make_room(self, waiting: bool) -> None:
        """Move long jobs to the background, if a job is waiting or the next one would have to."""
        foreground = self._foreground()
        held = [each for each in foreground if each.entry and each.entry.long]
        if not waiting and (len(held) < len(foreground) or self._limits.workers == 1):
            return
        for each in held:
            if len(self.workers) - len(self._foreground()) < self._limits.long_jobs + self._limits.workers:
                log.info("Worker %d moves to the background", each.pid)
                each.background = True
                processes.lower_priority(processes.family(each.pid), lowest=True)

    def retire_idle(self) -> None:
        """End background workers that are no longer needed, and replace any that have grown."""
        for each in [each for each in self.workers if each.ready and each.entry is None]:
            unneeded = each.background and time.monotonic() - each.idle_since > _IDLE_BACKGROUND_SECONDS
            if unneeded or each.memory_gb() > _IDLE_MEMORY_GB:
                self.remove(each)

    def remove(self, gone: Worker) -> None:
        """End a worker."""
        gone.end()
        self.workers.remove(gone)
        if not gone.ready:
            self._back_off()

    def _back_off(self) -> None:
        self.failed_starts += 1
        self._next_start = time.monotonic() + min(self.failed_starts, 10)

    def _foreground(self) -> list[Worker]:
        return [each for each in self.workers if not each.background]
