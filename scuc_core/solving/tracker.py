"""The state of a search: its best schedule, its bound, its clock, and who is listening."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from scuc_core.results.outcome import Search
from scuc_core.results.progress import Progress
from scuc_core.solving.formulation import Solution
from scuc_core.study import Settings

if TYPE_CHECKING:
    from scuc_core.results.result import Result

_QUIET_SECONDS = 0.25
_SMALLEST_GAP = 1e-9
_NEARLY = 2.5


class Tracker:
    """`preview` turns a solution into a result for whoever follows the progress."""

    def __init__(
        self,
        settings: Settings,
        progress: Callable[[Progress], None] | None = None,
        stop: Callable[[], bool] | None = None,
        preview: Callable[[Solution, Search], Result] | None = None,
    ) -> None:
        self.target = max(settings.gap, _SMALLEST_GAP)
        self._progress, self._stop, self._preview = progress, stop, preview
        self._started = self._last_report = time.perf_counter()
        self._limit = settings.time_limit or np.inf
        self.best: Solution | None = None
        self.bound = -np.inf
        self.stopped = False
        self.method, self._stage = "", ""
        self._history: list[tuple[float, float | None, float | None]] = []

    @property
    def seconds(self) -> float:
        """Since the start."""
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        """Of the time limit."""
        return max(self._limit - self.seconds, 0.0)

    def must_halt(self) -> bool:
        """Whether time is up or the user has stopped the search."""
        self.stopped = self.stopped or bool(self._stop and self._stop())
        return self.stopped or not self.seconds_left

    def allowance(self, objective: float | None = None) -> float:
        """The gap asked for, in dollars: of the best schedule less its shedding, or else of `objective`."""
        if self.best:
            objective = self.best.objective - self.best.shedding
        return self.target * max(abs(objective or 0.0), 1.0)

    @property
    def gap(self) -> float | None:
        """See `Search.gap`."""
        if self.best is None or self.bound == -np.inf:
            return None
        return max(self.best.objective - self.bound, 0.0) / self.allowance() * self.target

    @property
    def is_proven(self) -> bool:
        """Whether the best schedule is within the gap, or none can exist."""
        gap = self.gap
        return self.bound == np.inf if gap is None else gap <= self.target * (1 + 1e-6) + _SMALLEST_GAP

    @property
    def is_nearly_proven(self) -> bool:
        """Whether a better bound is likely to end the search sooner than a better schedule."""
        return self.gap is not None and self.gap <= _NEARLY * self.target

    def is_over(self) -> bool:
        """Whether the search should end."""
        return self.is_proven or self.must_halt()

    def stage(self, stage: str) -> None:
        """Announce a stage."""
        self._stage = stage
        self._report()

    def offer(self, solution: Solution, even_if_equal: bool = False) -> None:
        """Keep a schedule if it is the best so far."""
        if solution.is_balanced and (
            self.best is None or even_if_equal or solution.objective < self.best.objective
        ):
            self.best = solution
            self._record()
            self._report(with_best=True)

    def prove(self, bound: float) -> None:
        """No schedule costs less than this."""
        if bound > self.bound:
            self.bound = bound
            if np.isfinite(bound) and (
                self.is_proven or time.perf_counter() > self._last_report + _QUIET_SECONDS
            ):
                self._record()
                self._report()

    def hear(self, bound: float) -> bool:
        """Take the bound of a running MILP, and say whether it should stop."""
        if np.isfinite(bound):
            self.prove(bound)
        return self.is_over()

    def search(self) -> Search:
        """How things stand."""
        objective, bound = self._figures()
        if self.best is None:
            status = "infeasible" if self.is_proven else "no_solution"
        else:
            status = "optimal" if self.is_proven else "feasible"
        history = (*self._history, (self.seconds, objective, bound))
        if self._history and history[-1][1:] == history[-2][1:]:
            history = history[:-1]
        return Search(status, self.method, objective, bound, self.gap, self.stopped, history)  # type: ignore[arg-type]

    def _figures(self) -> tuple[float | None, float | None]:
        objective = self.best.objective if self.best else np.inf
        bound = min(self.bound, objective)
        return (objective if self.best else None), (float(bound) if np.isfinite(bound) else None)

    def _record(self) -> None:
        self._history.append((self.seconds, *self._figures()))

    def _report(self, with_best: bool = False) -> None:
        self._last_report = time.perf_counter()
        if self._progress is None:
            return
        best, preview, build = self.best, self._preview, None
        if with_best and best and preview:
            search = self.search()
            build = lambda: preview(best, search)  # noqa: E731
        self._progress(Progress(self._stage, self.seconds, *self._figures(), self.gap, build))
