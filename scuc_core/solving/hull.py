"""Each hour's topologies side by side in the master problem: the convex hull of their union.

A cut across topologies rests on big-M rows and says little. So when there are few topologies, each gets
a share `chosen` of the hour, its own copy of every column that its cuts read, and its own cuts.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from scuc_core.physics.grid import Grid
from scuc_core.solving.formulation import Formulation
from scuc_core.solving.live import Live
from scuc_core.solving.states import Cut

MOST_LINES = 3


def connected_topologies(grid: Grid, hour: int, closed: np.ndarray, lines: np.ndarray) -> list[np.ndarray]:
    """Every way to set these switchable `lines`, from `closed`, that splits no island."""
    closable, found = grid.closable[:, hour], []
    islands = grid.islands(closable).max()
    for states in product((1.0, 0.0), repeat=len(lines)):
        candidate, network = closed.copy(), closable.copy()
        candidate[lines] = states
        network[grid.switchable] &= candidate > 0.5
        if grid.islands(network).max() == islands:
            found.append(candidate)
    return found


class Hull:
    """Adds its rows and columns to the master's `live`."""

    def __init__(self, formulation: Formulation, live: Live, topologies: list[list[np.ndarray]]) -> None:
        self._formulation, self._live, self.topologies = formulation, live, topologies
        highs = live.highs
        self._chosen, self._penalty = [], []
        self._copies: list[dict[int, np.ndarray]] = [{} for _ in topologies]
        for hour, choices in enumerate(topologies):
            count = len(choices)
            chosen, penalty = highs.add_columns(np.zeros(count), 0.0, 1.0), highs.add_columns(np.zeros(count))
            self._chosen.append(chosen)
            self._penalty.append(penalty)
            highs.add_row(chosen, np.ones(count), 1.0, 1.0)
            highs.add_row(
                [*live.local(formulation["penalty"][:, hour]), *penalty], [1.0, *-np.ones(count)], 0.0
            )
            for column, states in zip(
                live.local(formulation["is_closed"][:, hour]), np.array(choices).T, strict=True
            ):
                highs.add_row([column, *chosen[states > 0]], [1.0, *-states[states > 0]], 0.0, 0.0)
            self._add_unit_limits(hour)

    def add(self, hour: int, topology: int, cut: Cut) -> None:
        """A cut that holds in one topology."""
        constant, columns, slopes = cut.constant, [], []
        line = {column: at for at, column in enumerate(self._formulation["is_closed"][:, hour])}
        for column, slope in zip(cut.columns.tolist(), cut.slopes, strict=True):
            if column in line:
                constant += slope * self.topologies[hour][topology][line[column]]
            else:
                columns.append(self._copy(hour, column)[topology])
                slopes.append(-slope)
        own = [self._penalty[hour][topology], self._chosen[hour][topology]]
        self._live.highs.add_row([*own, *columns], [1.0, -constant, *slopes], 0.0)

    def _add_unit_limits(self, hour: int) -> None:
        """A copy of a unit runs between its limits too."""
        formulation, highs = self._formulation, self._live.highs
        for row, unit in enumerate(formulation.study.units):
            is_on = self._copy(hour, formulation["is_on"][row, hour])
            output = self._copy(hour, formulation["output"][row, hour], bounded=False)
            for name, sign, limit in (("reserve_up", 1.0, unit.max_mw), ("reserve_down", -1.0, unit.min_mw)):
                held = [self._copy(hour, formulation[name][row, hour])] if formulation[name].size else []
                for columns in zip(output, is_on, *held, strict=True):
                    highs.add_row(columns, [sign, -sign * limit, 1.0][: len(columns)], upper=0.0)

    def _copy(self, hour: int, column: int, bounded: bool = True) -> np.ndarray:
        """The column's copies, one for each topology, made on first use."""
        if column not in self._copies[hour]:
            program, highs, chosen = self._formulation.program, self._live.highs, self._chosen[hour]
            lower, upper, count = program.lower[column], program.upper[column], len(chosen)
            copies = self._copies[hour][column] = highs.add_columns(
                np.zeros(count), min(lower, 0.0), max(upper, 0.0)
            )
            highs.add_row([*self._live.local(np.array([column])), *copies], [-1.0, *np.ones(count)], 0.0, 0.0)
            for sign, bound in ((-1.0, lower), (1.0, upper)):
                if bounded and bound != 0 and np.isfinite(bound):
                    for pair in zip(copies, chosen, strict=True):
                        highs.add_row(pair, [sign, -sign * bound], upper=0.0)
        return self._copies[hour][column]
