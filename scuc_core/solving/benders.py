"""Benders decomposition: the master commits, the hours answer with cuts and a schedule."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from scuc_core.model.snapshots import Loss
from scuc_core.results.outcome import Prices
from scuc_core.solving import tuning
from scuc_core.solving.day import Day, Sweep, in_halves
from scuc_core.solving.dive import dive
from scuc_core.solving.extract import closed_branches
from scuc_core.solving.formulation import Formulation, Solution
from scuc_core.solving.hour import Care
from scuc_core.solving.master import Master
from scuc_core.solving.positions import TIE_BREAK, Positions
from scuc_core.solving.prices import split_prices
from scuc_core.solving.tracker import Tracker

_MOST_ROUNDS = 25
MANY_UNITS = 10
"""With many units, a dive is tried first: the relaxation's bound alone often proves the gap."""
_PATIENCE = 3
"""Searches of the master that may fail to narrow the gap before the decomposition gives up."""


class Benders:
    """Every bound that it reports is the master's, and the master is a relaxation of the whole model."""

    def __init__(self, formulation: Formulation, tracker: Tracker) -> None:
        self.formulation, self.tracker = formulation, tracker
        self._lines = np.arange(len(formulation.grid.switchable))
        self.unbalanced: Solution | None = None
        """The best that was found, if it could not balance some bus."""

    @cached_property
    def day(self) -> Day:
        """The hours' subproblems."""
        return Day(self.formulation, self.tracker.must_halt)

    @cached_property
    def master(self) -> Master:
        """The day without its network."""
        return Master(self.formulation, self.day.carried)

    @cached_property
    def positions(self) -> Positions:
        """For a study with switching."""
        return Positions(self.formulation)

    def begin(self, start: np.ndarray | None) -> None:
        """All that needs only linear programmes."""
        tracker = self.tracker
        if start is not None:
            self.settle(start)
        if len(self.formulation.study.units) >= MANY_UNITS:
            self._sketch()
            self._dive(0.5)
            self._tighten_relaxation()
            if not tracker.is_nearly_proven:
                self._dive(0.9)
        else:
            self._tighten_relaxation()

    def search(self) -> None:
        """Until the gap is proven, time is up, or further cuts no longer narrow it."""
        tracker, idle, share = self.tracker, 0, 0.7
        if tracker.is_nearly_proven and not tracker.is_over():
            self._search_master(tuning.BOUND_ONLY, 1.0)
        while not tracker.is_over() and idle < _PATIENCE:
            before, bound_before = self._width(), tracker.bound
            x, was_misled = self._search_master(tuning.search_options(), share)
            if was_misled:
                continue
            if x is None or (tracker.best and tracker.is_over()):
                return
            self._try(x)
            if not self._width() < before - 0.02 * min(before, 10 * tracker.allowance(bound_before)):
                idle, share = idle + 1, share / 3

    def _search_master(self, options: dict[str, Any], share: float) -> tuple[np.ndarray | None, bool]:
        """Each commitment that promises to beat the best is dispatched at once. The search ends early, as
        misled, if one costs much more than the cuts foresaw."""
        tracker, program = self.tracker, self.formulation.program
        misled: list[np.ndarray] = []

        def look(x: np.ndarray) -> None:
            foreseen, allowance = program.cost @ x + program.offset, tracker.allowance()
            if misled or not tracker.best or foreseen > tracker.best.objective - allowance / 2:
                return
            self._try(x)
            if self.master.relax(x, self.master.searched)[1] > foreseen + allowance / 2:
                misled.append(x)

        options = options | tuning.gap_options(tracker, share)
        start = tracker.best.x if tracker.best else None
        x, bound = self.master.search(options, start, lambda bound: tracker.hear(bound) or bool(misled), look)
        tracker.prove(bound)
        return x, bool(misled)

    def settle(self, x: np.ndarray, keep: bool = True) -> Solution | None:
        """Dispatch a commitment and topology until the master agrees on its cost, and offer the schedule.

        None if it is impossible or, when a better one is all that is wanted, cannot be better.
        """
        tracker, formulation = self.tracker, self.formulation
        has_hard_parts = bool(formulation.apart) or any(len(hour.live.integer) for hour in self.day.hours)
        care = Care.QUICK if has_hard_parts else Care.COMPLETE
        best: Sweep | None = None
        centre, floor = self.master.relax(x)
        if centre is None:
            return None
        if x[formulation["output"]].any() and self._is_feasible(x):
            centre = x
        for _ in range(_MOST_ROUNDS):
            if keep and tracker.best and floor > tracker.best.objective + TIE_BREAK * formulation.hours:
                break
            sweep = self._sweep(centre, care)
            is_better = best is None or sweep.estimate < best.estimate - 1e-9 * abs(best.estimate)
            if is_better or has_hard_parts:
                best, best_centre = sweep, centre
            if keep and not has_hard_parts:
                tracker.offer(sweep.solution)
            assert best is not None
            if has_hard_parts and keep and sweep.estimate - tracker.bound < 0.8 * tracker.allowance(floor):
                break
            before = floor
            relaxed, floor = self.master.relax(x)
            close = tracker.allowance(floor) / 8
            if relaxed is None or tracker.must_halt() or best.estimate - floor <= close:
                break
            if floor - before < close / 20 and not is_better:
                break
            centre = relaxed
        if best is None or (
            keep
            and tracker.best
            and has_hard_parts
            and best.estimate > tracker.best.objective + TIE_BREAK * formulation.hours
        ):
            return None
        if has_hard_parts:
            if tracker.best and tracker.must_halt():
                return None
            best = self._sweep(best_centre, Care.COMPLETE)
        if keep:
            tracker.offer(best.solution)
        if not best.solution.is_balanced and (
            not self.unbalanced or best.solution.objective < self.unbalanced.objective
        ):
            self.unbalanced = best.solution
        return best.solution

    def suspects(self, x: np.ndarray) -> list[Loss]:
        """The losses that shape a schedule, or nearly do."""
        return [loss for hour in self.day.hours for loss in hour.guard.suspects(x)]

    def prices(self, solution: Solution) -> tuple[Prices, list[Loss]]:
        """The master prices the rows that link the hours; each hour then gives its own duals."""
        self._sweep(solution.x, Care.KNOWN)
        self.master.relax(solution.x)
        row_prices, found = self.master.row_prices(), {}

        def chain(hours: list) -> None:
            for hour in hours:
                found[hour.hour] = hour.sensitivity(solution.x.copy(), row_prices)

        in_halves(self.formulation, chain, self.day.hours)  # type: ignore[arg-type]
        by_hour, binding = zip(*(found[hour] for hour in sorted(found)), strict=True)
        prices = split_prices(self.formulation, by_hour, closed_branches(solution))
        return prices, [loss for losses in binding for loss in losses]

    def _is_feasible(self, x: np.ndarray) -> bool:
        """Whether its dispatch keeps the rows that link the hours, and so can centre their boxes."""
        program, binaries = self.formulation.program, x[self.formulation.binaries]
        if np.abs(binaries - np.round(binaries)).max(initial=0.0) > 1e-5:
            return False
        rows = np.concatenate([hour.shared_rows for hour in self.day.hours])
        activity = program.matrix[rows] @ x
        own = np.concatenate([self.formulation["output"].ravel(), self.formulation["stored"].ravel()])
        within = (x[own] >= program.lower[own] - 1e-6) & (x[own] <= program.upper[own] + 1e-6)
        return bool(
            within.all()
            and (
                (activity <= program.row_upper[rows] + 1e-6) & (activity >= program.row_lower[rows] - 1e-6)
            ).all()
        )

    def _sketch(self) -> None:
        """The first cuts, from hours that choose their own units."""
        tracker, before = self.tracker, -np.inf
        for round_number in range(_MOST_ROUNDS):
            x, bound = self.master.relax(halt=tracker.must_halt)
            if x is None:
                return
            tracker.prove(bound)
            if tracker.is_over() or bound - before < max(tracker.allowance(bound), 2e-4 * abs(bound)) / 4:
                return
            self._explore(x, x[self.formulation["is_on"]] * (round_number > 0))
            before = bound

    def _dive(self, mostly_on: float) -> None:
        tracker = self.tracker
        if (
            not tracker.is_over()
            and (x := dive(self.master, self._holds, tracker.must_halt, mostly_on)) is not None
        ):
            self._try(x)

    def _holds(self, x: np.ndarray) -> bool:
        """Whether a commitment costs what the master foresaw. States that screening misses may call for
        another unit, so without lines to set, every state is solved before the dive may end."""
        formulation, program = self.formulation, self.formulation.program
        foreseen = program.cost @ x + program.offset
        allowance = self.tracker.allowance(foreseen)
        options = {
            "topologies": [[None]] * formulation.hours,
            "most_apart": x[formulation["penalty"][0]] + allowance / 20,
        }
        solves_all = formulation.apart and not len(self._lines)
        for care in (Care.SETTLED, Care.COMPLETE) if solves_all else (Care.SETTLED,):
            sweep = self._sweep(x, care, **options)
            # A wide gap is no reason to shed load that one more unit would serve.
            shedding = sweep.estimate - sweep.solution.objective + sweep.solution.shedding
            excess = sweep.estimate - foreseen
            if excess > allowance / 2 or min(excess, shedding) > allowance / 100:
                return False
        return True

    def _tighten_relaxation(self) -> None:
        """Cuts are cheap while the master is an LP, and most of them serve the integer problem too."""
        tracker, bounds = self.tracker, [-np.inf] * 2
        for _ in range(_MOST_ROUNDS):
            if tracker.is_over():
                break
            x, bound = self.master.relax(halt=tracker.must_halt)
            if x is None and tracker.must_halt():
                break
            tracker.prove(bound)
            close = max(tracker.allowance(bound), 2e-4 * abs(bound)) / 8
            if x is None or tracker.is_proven or bound - bounds[-2] < close / 4:
                break
            if self._explore(x).estimate - bound < close:
                break
            bounds.append(bound)

    def _try(self, x: np.ndarray) -> None:
        tracker = self.tracker
        if not len(self._lines):
            self.settle(x)
        else:
            self._explore(x)
            known = closed_branches(tracker.best)[self.formulation.grid.switchable] if tracker.best else None
            if (placed := self.positions.fewest(x, known)) is None:
                tracker.prove(np.inf)
            elif (solution := self.settle(placed)) and known is None:
                self.positions.improve(
                    self.day, solution, self._lines, lambda x: self.settle(x, keep=False), tracker
                )

    def _explore(self, x: np.ndarray, least_on: np.ndarray | None = None) -> Sweep:
        """Cuts that hold for every topology, since line states are relaxed."""
        return self._sweep(x, Care.QUICK, topologies=[[None]] * self.formulation.hours, least_on=least_on)

    def _sweep(self, x: np.ndarray, care: Care, **options: Any) -> Sweep:
        sweep = self.day.sweep(x, care, **options)
        for hour, (outcome,) in enumerate(sweep.outcomes):
            self.master.add(hour, outcome.cut)
        return sweep

    def _width(self) -> float:
        best = self.tracker.best or self.unbalanced
        return best.objective - self.tracker.bound if best else 1e30
