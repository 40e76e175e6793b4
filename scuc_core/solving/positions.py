"""The breakers' positions for the day, given what each hour would cost in each topology."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from scuc_core.solving.day import Day
from scuc_core.solving.formulation import Formulation, Solution
from scuc_core.solving.hour import Care, Hour, Outcome
from scuc_core.solving.live import Live
from scuc_core.solving.topologies import connected_topologies
from scuc_core.solving.tracker import Tracker

_MOST_TOGETHER = 3
TIE_BREAK = 1e-3
"""Dollars per operation: enough to see through rounding, too little to decide anything else."""


class Positions:
    """The switching block of the model alone: minimum times, connectivity, counts and their cost."""

    def __init__(self, formulation: Formulation) -> None:
        self.formulation = formulation
        program, own = formulation.program, formulation.switching_columns
        outside = np.ones(program.size)
        outside[own] = 0.0
        rows = formulation.schedule_rows
        self._rows = rows[abs(program.matrix[rows]) @ outside == 0]

    def fewest(self, x: np.ndarray, closed: np.ndarray | None = None) -> np.ndarray | None:
        """`x` with the fewest operations, or with its switchable lines as in `closed` wherever available."""
        formulation, live = self.formulation, self._live(np.zeros(len(x)))
        if closed is not None:
            available = formulation.grid.branch_available[formulation.grid.switchable]
            live.highs.set_bounds(
                live.local(formulation["is_closed"][available]), *[1.0 * closed[available]] * 2
            )
        return self._solve(live, x)

    def improve(
        self,
        day: Day,
        solution: Solution,
        lines: np.ndarray,
        dispatch: Callable[[np.ndarray], Solution | None],
        tracker: Tracker,
    ) -> None:
        """With commitment fixed, set these lines anew: together if they are few, else one after another."""
        columns = self.formulation["is_closed"]
        for chosen in [lines] if len(lines) <= _MOST_TOGETHER else lines[:, None]:
            if tracker.must_halt() or not len(chosen):
                break
            x = self._cheapest(day, solution.x, chosen)
            if x is None or np.array_equal(x[columns], np.round(solution.x[columns])):
                continue
            found = dispatch(x)
            if found and _with_tie_break(found) < _with_tie_break(solution):
                solution = found
                tracker.offer(
                    found,
                    even_if_equal=bool(
                        tracker.best and _with_tie_break(found) < _with_tie_break(tracker.best)
                    ),
                )

    def _cheapest(self, day: Day, x: np.ndarray, lines: np.ndarray) -> np.ndarray | None:
        """`x` with these lines set at the day's least cost, and among equals by the fewest operations."""
        formulation = self.formulation
        closed = np.round(x[formulation["is_closed"]])
        topologies = [
            connected_topologies(formulation.grid, hour, closed[:, hour], lines)
            for hour in range(formulation.hours)
        ]
        outcomes = day.sweep(x, Care.QUICK, topologies).outcomes
        live = self._live(x)
        for hour, choices, found in zip(day.hours, topologies, outcomes, strict=True):
            cost = np.array([outcome.cost for outcome in found])
            chosen = live.highs.add_columns(cost - cost.min(), 0.0, 1.0)
            live.highs.add_row(chosen, np.ones(len(chosen)), 1.0, 1.0)
            for column, states in zip(
                live.local(formulation["is_closed"][:, hour.hour]), np.array(choices).T, strict=True
            ):
                live.highs.add_row([column, *chosen], [1.0, *-states], 0.0, 0.0)
            for choice, closing in self._too_wide(hour, found):
                live.highs.add_row([chosen[choice], *live.local(np.array([closing]))], [1.0, 1.0], upper=1.0)
        return self._solve(live, x)

    def _too_wide(self, hour: Hour, outcomes: Sequence[Outcome]) -> list[tuple[int, int]]:
        """The topologies whose angle rules out a closing, each with the column of that closing."""
        program, live = self.formulation.program, hour.live
        rows = np.flatnonzero(np.isin(live.rows, program.rows.get("closing_angle", [])))
        closes, matrix = np.flatnonzero(np.isin(live.columns, self.formulation["closes"])), live.matrix[rows]
        found = []
        for choice, outcome in enumerate(outcomes):
            for column in closes:
                values = outcome.values[: len(live.columns)].copy()
                values[column] = 1.0
                if (matrix @ values > program.row_upper[live.rows[rows]] + 1e-6).any():
                    found.append((choice, int(live.columns[column])))
        return found

    def _live(self, x: np.ndarray) -> Live:
        formulation = self.formulation
        cost = formulation.cost.copy()
        cost[formulation["operations"]] += TIE_BREAK
        if formulation["shed_if_failed"].size:
            # The hours' costs hold this energy at its present price; another count would change that price.
            shed = x[formulation["shed_if_failed"]].sum(axis=1, keepdims=True)
            cost[formulation["is_operation_count"]] += shed * cost[formulation["shed_by_count"]]
        return Live(formulation.program, self._rows, formulation.switching_columns, cost)

    def _solve(self, live: Live, x: np.ndarray) -> np.ndarray | None:
        if (values := live.solve_mip()) is None:
            return None
        x = x.copy()
        x[live.own] = np.round(values[: len(live.own)], 6)
        return x


def _with_tie_break(solution: Solution) -> float:
    return solution.objective + TIE_BREAK * float(solution["operations"].sum())
