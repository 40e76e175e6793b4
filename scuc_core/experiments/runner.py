"""Runs an experiment's points, with progress, cancelling, resumption and each failure kept to itself."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from loky import cpu_count

from scuc_core.errors import InputError
from scuc_core.experiments.journal import Answer, Journal
from scuc_core.experiments.pools import Cluster, Here, Pool, Processes, Stop

_POLL_SECONDS = 0.2
_MOST_DEFAULT_WORKERS = 8
_log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Runner:
    """Where and how an experiment runs."""

    workers: int | None = None
    """Local processes; 0 computes in this one. Empty: one per core, up to eight."""
    scheduler: str | None = None
    """The address of a Dask scheduler, whose workers take the place of local ones."""
    folder: str | Path | None = None
    """Keeps each finished point. Running again with the same folder computes only the others."""
    progress: Callable[[int, int, str], None] | None = None
    """Called with the points finished, the points known so far, and a few words."""
    stop: Callable[[], bool] | None = None
    """Polled; once true, the experiment returns the points that are finished."""

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 0:
            raise InputError(f"workers must be 0 or more, not {self.workers}")


@dataclass(frozen=True)
class Point:
    """One piece of work: `function(*arguments, stop=...)`. Workers must be able to import the function."""

    label: str
    function: Callable[..., Answer]
    arguments: tuple[Any, ...]


@dataclass(frozen=True)
class Outcome:
    """A point's answer, or why it has none."""

    answer: Answer = field(default_factory=dict)
    status: str = "done"
    """`done`, `failed` or `not_run`."""
    error: str = ""


NOT_RUN = Outcome(status="not_run")


@dataclass
class _Started:
    index: int
    point: Point
    path: Path | None
    retried: bool = False


class Run:
    """One experiment in progress. Its workers stay warm from one batch of points to the next."""

    def __init__(self, runner: Runner) -> None:
        self.total = self.finished = self.failed = 0
        self.stopped = False
        self._runner = runner
        self._journal = None if runner.folder is None else Journal(runner.folder)
        self._pool: Pool | None = None

    @property
    def complete(self) -> bool:
        """Whether every point has an answer."""
        return not self.failed and self.finished >= self.total

    def expect(self, count: int) -> None:
        """Announce that so many more points will come."""
        self.total += count

    def one(self, point: Point) -> Outcome:
        """Compute a point that later ones depend on."""
        return self.map([point])[0]

    def map(self, points: Iterable[Point]) -> list[Outcome]:
        """Outcomes in the points' order. Points are drawn only as workers come free, so memory stays flat."""
        outcomes: list[Outcome] = []
        running: dict[Future[Answer], _Started] = {}
        for index, point in enumerate(points):
            outcomes.append(NOT_RUN)
            path = self._journal.path(point.function, point.arguments) if self._journal else None
            if path and (kept := Journal.read(path)) is not None:
                outcomes[index] = self._count(point, Outcome(kept))
                continue
            while not self._stopping() and len(running) >= (capacity := self._workers().capacity()):
                if not capacity:
                    self._report("Waiting for a worker")
                self._collect(running, outcomes)
            if not self.stopped:
                self._start(_Started(index, point, path), running)
        while running and not self._stopping():
            self._workers().capacity()  # raises if the cluster is gone
            self._collect(running, outcomes)
        return outcomes

    def close(self) -> None:
        """End the workers."""
        if self._pool:
            self._pool.close()

    def _start(self, started: _Started, running: dict[Future[Answer], _Started]) -> None:
        self._report(started.point.label)
        running[self._workers().submit(started.point.function, started.point.arguments)] = started

    def _collect(self, running: dict[Future[Answer], _Started], outcomes: list[Outcome]) -> None:
        if not running:
            time.sleep(_POLL_SECONDS)
        for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
            started = running.pop(future)
            try:
                outcome = Outcome(future.result())
            except BrokenExecutor:
                if not started.retried:
                    started.retried = True
                    self._start(started, running)
                    continue
                outcome = Outcome(status="failed", error="Its worker died twice, perhaps for lack of memory.")
            except InputError as error:
                outcome = Outcome(status="failed", error=str(error))
            except Exception as error:
                _log.info("%s failed", started.point.label, exc_info=error)
                outcome = Outcome(status="failed", error=f"{type(error).__name__}: {error}")
            if started.path and outcome.status == "done":
                Journal.write(started.path, outcome.answer)
            outcomes[started.index] = self._count(started.point, outcome)

    def _count(self, point: Point, outcome: Outcome) -> Outcome:
        self.finished += 1
        self.failed += outcome.status == "failed"
        self._report(point.label)
        return outcome

    def _report(self, words: str) -> None:
        if self._runner.progress:
            self._runner.progress(self.finished, max(self.total, self.finished), words)

    def _stopping(self) -> bool:
        """A point that a stop cuts short is never collected, so it is not mistaken for a finished one."""
        self.stopped = self.stopped or bool(self._runner.stop and self._runner.stop())
        return self.stopped

    def _workers(self) -> Pool:
        if self._pool is None:
            self._pool = _open_pool(self._runner, self._stopping)
        return self._pool


@contextmanager
def running(runner: Runner | None, points: int) -> Iterator[Run]:
    """A run that expects so many points, and leaves no process behind."""
    run = Run(runner or Runner())
    run.expect(points)
    try:
        yield run
    finally:
        run.close()


def _open_pool(runner: Runner, stop: Stop) -> Pool:
    if runner.scheduler:
        return Cluster(runner.scheduler)
    if runner.workers == 0:
        return Here(stop)
    return Processes(runner.workers or min(cpu_count(), _MOST_DEFAULT_WORKERS))
