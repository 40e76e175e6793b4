"""The master problem: the day's schedule, with cuts in place of its network.

Sheikh (73)-(77), Nick (10).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from scuc_core.model.model import Level
from scuc_core.solving.formulation import Formulation
from scuc_core.solving.hull import Hull
from scuc_core.solving.live import Live
from scuc_core.solving.states import Cut

_LOSSES_AFTER = 1.8
"""A generous guess at the losses after a source is lost, as a multiple of those before."""


class Master:
    """With `topologies`, each hour chooses among them, and each has its own cuts.

    Without, line states stay continuous here: the bound is then that of relaxed switching.
    """

    def __init__(
        self,
        formulation: Formulation,
        carried: np.ndarray,
        topologies: list[list[np.ndarray]] | None,
        whole_positions: bool = False,
    ) -> None:
        self.formulation = formulation
        program = formulation.program
        own = np.union1d(np.flatnonzero(program.level != Level.NETWORK), carried)
        rows = np.flatnonzero(program.row_level != Level.NETWORK)
        live = self.live = Live(program, rows, own, program.cost, program.offset)
        self._penalty = live.local(formulation["penalty"][0])
        self._binaries = live.local(formulation.binaries)
        self._searched = formulation.binaries
        if topologies is None and not whole_positions:
            self._searched = np.setdiff1d(formulation.binaries, formulation.switching_columns)
        self.hull = Hull(formulation, live, topologies) if topologies else None
        self._known: set[tuple[int, int, bytes]] = set()

    def add(self, hour: int, cut: Cut, topology: int | None = None) -> None:
        """A cut on the hour's network cost, in every topology or in one of the hull's."""
        key = (
            hour,
            -1 if topology is None else topology,
            np.round(np.append(cut.slopes, cut.constant), 6).tobytes(),
        )
        if key in self._known:
            return
        self._known.add(key)
        if self.hull and topology is not None:
            self.hull.add(hour, topology, cut)
        else:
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
        """Cover a lost source with room for the network's losses too. While it does, this is no relaxation."""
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
        self, options: dict[str, Any], start: np.ndarray | None, on_bound: Callable[[float], bool]
    ) -> tuple[np.ndarray | None, float]:
        """The best commitment under the cuts so far, and the bound proven."""
        live = self.live
        self.release()
        seed = None if start is None else np.round(start[self._searched])
        outcome = live.highs.solve_mip(live.local(self._searched), options, seed, on_bound=on_bound)
        return (None if outcome.values is None else self._in_program(outcome.values)), outcome.bound

    def round(
        self, relaxed: np.ndarray, best: np.ndarray | None, options: dict[str, Any]
    ) -> np.ndarray | None:
        """A good commitment near the relaxation's: search only the units that it leaves in doubt."""
        live, is_on = self.live, self.formulation["is_on"]
        whole = np.round(relaxed[is_on])
        in_doubt = np.abs(relaxed[is_on] - (whole if best is None else np.round(best[is_on]))) > 1e-6
        sure = ~in_doubt.any(axis=1)
        self.release()
        live.highs.set_bounds(live.local(is_on[sure].ravel()), whole[sure].ravel(), whole[sure].ravel())
        values = live.highs.solve_mip(live.local(self._searched), options).values
        return None if values is None else self._in_program(values)

    def _in_program(self, values: np.ndarray) -> np.ndarray:
        live, self.values = self.live, values
        x = np.zeros(self.formulation.program.size)
        x[live.columns] = np.clip(values[: len(live.columns)], live.lower, live.upper)
        return x
