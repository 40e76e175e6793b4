"""The master problem: the day's schedule, with cuts in place of its network.

Sheikh (73)-(77), Nick (10).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from scuc_core.model.model import Level
from scuc_core.solving.formulation import Formulation
from scuc_core.solving.live import Live
from scuc_core.solving.states import Cut

_LOSSES_AFTER = 1.8
"""A generous guess at the losses after a source is lost, as a multiple of those before."""


class Master:
    """Without `whole_positions`, line states stay continuous: the bound is that of relaxed switching."""

    def __init__(
        self,
        formulation: Formulation,
        carried: np.ndarray,
        whole_positions: bool = False,
    ) -> None:
        self.formulation = formulation
        program = formulation.program
        own = np.union1d(np.flatnonzero(program.level != Level.NETWORK), carried)
        rows = np.flatnonzero(program.row_level != Level.NETWORK)
        live = self.live = Live(program, rows, own, program.cost, program.offset)
        self._penalty = live.local(formulation["penalty"][0])
        self._binaries = live.local(formulation.binaries)
        self.searched = formulation.binaries
        if not whole_positions:
            self.searched = np.setdiff1d(formulation.binaries, formulation.switching_columns)
        self._known: set[tuple[int, bytes]] = set()

    def add(self, hour: int, cut: Cut) -> None:
        """A cut on the hour's network cost."""
        key = (hour, np.round(np.append(cut.slopes, cut.constant), 6).tobytes())
        if key not in self._known:
            self._known.add(key)
            columns = [self._penalty[hour], *self.live.local(cut.columns)]
            self.live.highs.add_row(columns, [1.0, *-cut.slopes], cut.constant)

    def relax(
        self,
        fixed: np.ndarray | None = None,
        columns: np.ndarray | None = None,
        halt: Callable[[], bool] | None = None,
    ) -> tuple[np.ndarray | None, float]:
        """The linear relaxation and its value, with the binaries of `fixed`: all, or these `columns`."""
        live = self.live
        self.release()
        if fixed is not None:
            columns = self.formulation.binaries if columns is None else columns
            values, local = np.round(fixed[columns]), live.local(columns)
            if ((values < live.lower[local]) | (values > live.upper[local])).any():
                return None, np.inf
            live.highs.set_bounds(local, values, values)
        x = self.solve(halt)
        return x, np.inf if x is None else live.highs.objective

    def release(self) -> None:
        """Give the binaries their own bounds again."""
        live, binaries = self.live, self._binaries
        live.highs.set_bounds(binaries, live.lower[binaries], live.upper[binaries])

    def spare_for_losses(self, spare: bool) -> None:
        """Cover a lost source with room for the network's losses too. Meanwhile, this is no relaxation."""
        formulation, program = self.formulation, self.formulation.program
        if (rows := program.rows.get("estimated_cover")) is None or formulation.settings.network != "ac":
            return
        room = np.zeros(formulation.hours)
        if spare and (x := self.solve()) is not None:
            load = formulation.grid.load_mw.sum(axis=0)
            room = _LOSSES_AFTER * np.maximum(x[formulation["output"]].sum(axis=0) - load, 0.0)
        at = self.live.position[np.searchsorted(self.live.rows, rows.ravel())]
        self.live.highs.set_row_bounds(at, -np.inf, (program.row_upper[rows] - room).ravel())

    def solve(self, halt: Callable[[], bool] | None = None) -> np.ndarray | None:
        """The linear programme as it stands."""
        return self._in_program(self.live.highs.values()) if self.live.highs.solve(halt) else None

    def row_prices(self) -> np.ndarray:
        """The duals of the last LP, by row of the program."""
        prices = np.zeros(len(self.formulation.program.row_upper))
        prices[self.live.rows] = self.live.duals()
        return prices

    def search(
        self,
        options: dict[str, Any],
        start: np.ndarray | None,
        on_bound: Callable[[float], bool],
        on_solution: Callable[[np.ndarray], None] | None = None,
    ) -> tuple[np.ndarray | None, float]:
        """The best commitment under the cuts so far, and the bound proven."""
        live = self.live
        self.release()
        seed = None if start is None else np.round(start[self.searched])
        found = (lambda values: on_solution(self._in_program(values))) if on_solution else None
        outcome = live.highs.solve_mip(live.local(self.searched), options, seed, found, on_bound)
        return (None if outcome.values is None else self._in_program(outcome.values)), outcome.bound

    def _in_program(self, values: np.ndarray) -> np.ndarray:
        live, self.values = self.live, values
        x = np.zeros(self.formulation.program.size)
        x[live.columns] = np.clip(values[: len(live.columns)], live.lower, live.upper)
        return x
