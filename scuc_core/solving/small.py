"""Benders decomposition for a small system, with a table of values in each cut: see `table.py`."""

from __future__ import annotations

import numpy as np

from scuc_core.model.model import Level
from scuc_core.solving import tuning
from scuc_core.solving.direct import Direct
from scuc_core.solving.formulation import Formulation, Solution
from scuc_core.solving.master import Master
from scuc_core.solving.table import Choice, HourTable
from scuc_core.solving.tracker import Tracker

_MOST_REFINEMENTS = 200
_RIVALS = 12
_PATIENCE = 12
"""Rounds that may fail to narrow the gap."""


class SmallBenders:
    """The master chooses a configuration for each hour. The whole day's LP then gives the schedule, and the
    prices for the next cuts, which make the master exact at that schedule."""

    def __init__(self, formulation: Formulation, tracker: Tracker, whole: Direct) -> None:
        self.formulation, self.tracker, self._whole = formulation, tracker, whole
        self.tables = [
            HourTable(formulation, hour, dispatch, rows[sharers == 1])
            for hour, (dispatch, rows, sharers) in enumerate(formulation.dispatch_by_hour())
        ]
        program = formulation.program
        read = [
            t.live.columns[(program.level[t.live.columns] == Level.NETWORK) & ~t.is_network]
            for t in self.tables
        ]
        self.master = Master(formulation, np.concatenate(read), whole_positions=True)
        for table in self.tables:
            table.add_cut(table.prices_from(None), 0)
        self.choice = Choice(self.tables, self.master.live)
        self.unbalanced: Solution | None = None

    def search(self, start: np.ndarray | None, rounds: int = 10**6) -> None:
        """Until the gap is proven, time is up, or further cuts no longer narrow it."""
        tracker, master, idle = self.tracker, self.master, 0
        # A start gives no cuts: each set of prices has its own table to fill, and an old one seldom serves.
        if start is not None and (solution := self._whole.dispatch(start)):
            tracker.offer(solution)
        seen: set[bytes] = set()
        x, share = None, 0.8
        for _ in range(rounds):
            best = tracker.best or self.unbalanced
            before = best.objective - tracker.bound if best else np.inf
            if tracker.is_over() or idle > _PATIENCE:
                return
            relaxed, bound = self._refine(None, with_rivals=x is not None)
            tracker.prove(bound)
            if relaxed is None or tracker.is_over():
                return
            if x is not None and self.formulation["at_least_operations"].size:
                self._refine(x)
            x, bound = master.search(
                tuning.gap_options(tracker, share) | tuning.LEAN, best.x if best else None, tracker.hear
            )
            tracker.prove(bound)
            if x is None or (tracker.best and tracker.is_over()):
                return
            learnt = self.choice.refine(master.values, self._worth(bound))
            if (key := np.round(x[self.formulation.binaries]).astype(bool).tobytes()) not in seen:
                seen.add(key)
                self._dispatch(x)
            elif not learnt:
                idle, share = idle + _PATIENCE // 2, share / 4
            best = tracker.best or self.unbalanced
            idle += not (best and best.objective - tracker.bound < 0.98 * before)

    def _refine(self, counts: np.ndarray | None, with_rivals: bool = True) -> tuple[np.ndarray | None, float]:
        """Solve the relaxation until it leans on no mere bound; with a schedule's `counts`, if given."""
        columns, tracker = self.formulation["at_least_operations"].ravel(), self.tracker
        rivals_done = False
        for _ in range(_MOST_REFINEMENTS):
            x, bound = self.master.relax(counts, columns)
            if x is None or tracker.must_halt():
                break
            if not self.choice.refine(self.master.values, self._worth(bound)):
                if rivals_done:
                    break
                self.master.relax(counts, columns)
                width = (
                    tracker.best.objective - tracker.allowance() - bound
                    if tracker.best and with_rivals
                    else 0.0
                )
                self.choice.refine_rivals(min(width, 0.005 * abs(bound)), _RIVALS)
                rivals_done = True
        return x, bound

    def _worth(self, bound: float) -> float:
        return self.tracker.allowance(bound) / (20 * self.formulation.hours)

    def _dispatch(self, x: np.ndarray) -> None:
        formulation, whole = self.formulation, self._whole
        hints = None
        if formulation["closed_after"].size:
            hints = np.full(formulation.program.size, np.nan)
            for table in self.tables:
                table.add_cut(table.cuts[0].prices, at := table.index_of(x))
                if at not in table.found:
                    return
                hints[table.live.columns[table.live.integer]] = table.found[at][-1][table.live.integer]
        solution = whole.dispatch(x, hints, elastic=True)
        if solution is None:
            return
        self.tracker.offer(solution)
        if not solution.is_balanced and (
            not self.unbalanced or solution.objective < self.unbalanced.objective
        ):
            self.unbalanced = solution
        duals = np.zeros(len(formulation.program.row_upper))
        duals[whole.live.rows] = whole.live.duals()
        failure_price = formulation.failure_price(x)
        for table in self.tables:
            prices = table.prices_from(duals)
            prices[table.live.local(formulation.of_hour("shed_if_failed", table.hour))] = failure_price
            table.add_cut(prices, table.index_of(x))
        self.choice.update()
