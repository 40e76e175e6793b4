"""For a small system: what each hour costs in each configuration of units and lines.

A cut's slopes say little about another commitment, and almost nothing about another topology. With few
units and switchable lines, a cut can hold one value for each configuration in place of those slopes:

    the hour's cost, with what links it to other hours priced  >=  sum of (value x share of configuration)

These are Lagrangian cuts, valid at any prices. A value starts as a lower bound from another
configuration's duals, and is solved for only when the master problem leans on it.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import product

import numpy as np

from scuc_core.model.model import Level
from scuc_core.solving.formulation import Formulation
from scuc_core.solving.live import Live
from scuc_core.solving.topologies import connected_topologies

_CENT = 0.01


@dataclass
class TableCut:
    """One cut: its prices by the hour's local column, and a lower bound for each configuration."""

    prices: np.ndarray
    values: np.ndarray
    is_exact: np.ndarray
    floor: float = 0.0
    """Taken off every value in the solver's row, to keep its numbers small."""
    rows: dict[int, int] = field(default_factory=dict)


class HourTable:
    """One hour, held only by its configuration. `rows` are the schedule's for this hour alone."""

    def __init__(self, formulation: Formulation, hour: int, dispatch: np.ndarray, rows: np.ndarray) -> None:
        self.formulation, self.hour = formulation, hour
        program, grid = formulation.program, formulation.grid
        snapshots = formulation.snapshots_of(hour)
        rows = np.concatenate([rows, formulation.rows_of_snapshots(snapshots)])
        is_on, is_closed = formulation.of_hour("is_on", hour), formulation.of_hour("is_closed", hour)
        self.decided = np.concatenate([is_on, is_closed])
        own = np.concatenate([dispatch, formulation.columns_of_snapshots(snapshots)])
        everything = np.unique(np.concatenate([own, self.decided, program.matrix[rows].indices]))
        live = self.live = Live(program, rows, everything, formulation.cost)
        self._is_own = np.isin(everything, own)
        self._decided = live.local(self.decided)
        self.is_network = self._is_own & (program.level[everything] == Level.NETWORK)
        live.integer = live.integer[self.is_network[live.integer]]

        lines = np.arange(len(is_closed))
        topologies = connected_topologies(grid, hour, np.ones(len(lines)), lines)
        commitments = list(product(*({program.upper[column], program.lower[column]} for column in is_on)))
        self.configurations = np.array(
            [[*on, *closed] for closed in topologies for on in sorted(commitments, reverse=True)]
        )
        self.is_possible = np.ones(len(self.configurations), dtype=bool)
        """False once a configuration is known to miss its reserve or a ramp from the day before."""
        self.cuts: list[TableCut] = []
        self.found: dict[int, list[np.ndarray]] = {}
        """Solutions, by configuration."""
        self._loaded: TableCut | None = None

    def prices_from(self, duals: np.ndarray | None) -> np.ndarray:
        """The hour's costs, with the rows outside it priced at the whole program's `duals`."""
        live, program = self.live, self.formulation.program
        prices = live.cost * self._is_own
        if duals is not None:
            inside = live.matrix.T @ duals[live.rows]
            outside = self.formulation.transposed[live.columns] @ duals - inside
            prices = np.where(self._is_own, live.cost - outside, inside)
            prices[np.isinf(program.upper[live.columns]) & (prices < 0)] = 0.0
        prices[self._decided] = 0.0
        return np.where(np.abs(prices - live.cost * self._is_own) > 1e-6, prices, live.cost * self._is_own)

    def add_cut(self, prices: np.ndarray, configuration: int) -> TableCut:
        """A cut that is exact at one configuration. An earlier one with the same prices serves again."""
        live = self.live
        cut = next((cut for cut in self.cuts if np.abs(cut.prices - prices).max() < 1e-6), None)
        if cut is None:
            values = np.full(len(self.configurations), self._least(prices))
            for earlier in self.cuts:
                values = np.maximum(values, earlier.values + self._least(prices - earlier.prices))
            cut = TableCut(prices, values, ~self.is_possible)
            live.load_branches_of(np.flatnonzero(prices != live.cost * self._is_own))
            self.cuts.append(cut)
        if not cut.is_exact[configuration]:
            self.solve(cut, configuration)
        if not cut.rows:
            cut.floor = float(cut.values[configuration])
        return cut

    def could_reach(self, cut: TableCut, configuration: int) -> float:
        """An upper bound on a value, from the solutions that other prices gave."""
        return min(
            (float(cut.prices @ values) for values in self.found.get(configuration, ())), default=np.inf
        )

    def solve(self, cut: TableCut, configuration: int) -> None:
        """Make one value exact, and raise the others as far as its duals allow."""
        live, wanted = self.live, self.configurations[configuration]
        if self._loaded is not cut:
            live.highs.set_costs(np.arange(len(cut.prices)), cut.prices)
            self._loaded = cut
        live.highs.set_bounds(self._decided, wanted, wanted)
        values = live.solve()
        if values is None:
            self.is_possible[configuration] = False
            for each in self.cuts:
                each.is_exact[configuration] = True
            return
        slopes = live.highs.reduced_costs()[self._decided]
        cut.values = np.maximum(cut.values, live.highs.objective + (self.configurations - wanted) @ slopes)
        if not live.is_whole(values) and (whole := live.solve_mip()) is not None:
            values = whole
            cut.values[configuration] = max(cut.values[configuration], cut.prices @ whole - _CENT / 10)
        cut.is_exact[configuration] = True
        self.found.setdefault(configuration, []).append(values)

    def index_of(self, x: np.ndarray) -> int:
        """The configuration of a schedule."""
        return int(np.argmin(np.abs(self.configurations - x[self.decided]).sum(axis=1)))

    def _least(self, prices: np.ndarray) -> float:
        """The least that these prices can come to within the columns' bounds."""
        at = np.flatnonzero(prices)
        return float(prices[at] @ np.where(prices[at] > 0, self.live.lower[at], self.live.upper[at]))


class Choice:
    """The tables inside a problem: a share for each configuration, and the cuts.

    In the master problem, an hour's `penalty` stands for its network; the whole model has the network itself.
    """

    def __init__(self, tables: list[HourTable], live: Live) -> None:
        self.tables, self.live = tables, live
        self.shares = []
        self._written: dict[int, np.ndarray] = {}
        for table in tables:
            shares = live.highs.add_columns(np.zeros(len(table.configurations)), 0.0, 1.0)
            self.shares.append(shares)
            live.highs.add_row(shares, np.ones(len(shares)), 1.0, 1.0)
            for column, states in zip(live.local(table.decided), table.configurations.T > 0.5, strict=True):
                live.highs.add_row([column, *shares[states]], [1.0, *-np.ones(states.sum())], 0.0, 0.0)
        self.update()

    def update(self) -> None:
        """Bring the rows up to date with the tables."""
        live = self.live
        for table, shares in zip(self.tables, self.shares, strict=True):
            live.highs.set_bounds(shares[~table.is_possible], 0.0, 0.0)
            for cut in table.cuts:
                values = np.round(cut.floor - cut.values, 7)
                if id(self) in cut.rows:
                    for at in np.flatnonzero(values != self._written[id(cut)]):
                        live.highs.set_coefficient(cut.rows[id(self)], shares[at], values[at])
                else:
                    columns, prices = self._left_side(table, cut)
                    cut.rows[id(self)] = live.highs.add_row(
                        [*columns, *shares], [*prices, *values], cut.floor
                    )
                self._written[id(cut)] = values

    def refine(self, values: np.ndarray, worth: float) -> bool:
        """Solve the values that a solution leans on, where that could cut it off by `worth`. Did any?"""
        changed = False
        for table, shares in zip(self.tables, self.shares, strict=True):
            used = np.flatnonzero(values[shares] > 1e-6)
            for cut in table.cuts:
                if cut.is_exact[used].all():
                    continue
                columns, prices = self._left_side(table, cut)
                left = prices @ values[columns] + worth
                most = [
                    cut.values[at] if cut.is_exact[at] else table.could_reach(cut, int(at)) for at in used
                ]
                if values[shares[used]] @ most > left:
                    for at in used[~cut.is_exact[used]]:
                        table.solve(cut, at)
                    changed = changed or values[shares[used]] @ cut.values[used] > left
                    changed = changed or not table.is_possible[used].all()
        self.update()
        return changed

    def refine_rivals(self, width: float, most: int) -> None:
        """After an LP: solve the binding cuts' values within `width` of entering it, `most` an hour."""
        reduced, duals = self.live.highs.reduced_costs(), self.live.highs.duals()
        for table, shares in zip(self.tables, self.shares, strict=True):
            for cut in table.cuts:
                if (weight := duals[cut.rows[id(self)]]) > 1e-6:
                    before = cut.values.copy()
                    open_ = np.flatnonzero((reduced[shares] < width) & ~cut.is_exact)
                    for at in open_[np.argsort(reduced[shares[open_]])][:most]:
                        if reduced[shares[at]] + weight * (cut.values[at] - before[at]) < width:
                            table.solve(cut, at)
        self.update()

    def _left_side(self, table: HourTable, cut: TableCut) -> tuple[np.ndarray, np.ndarray]:
        live, prices, columns = self.live, cut.prices, table.live.columns
        penalty = table.formulation["penalty"][:, table.hour]
        if live.has(penalty).all():
            prices = np.append(prices - table.live.cost * table.is_network, 1.0)
            columns = np.append(columns, penalty)
        return live.local(columns[prices != 0]), prices[prices != 0]
