"""Part of a compiled model, loaded in HiGHS, with branch limits added only once they are broken."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from scuc_core.model.program import Program
from scuc_core.solving.highs import Highs

_BROKEN = 1e-6


@dataclass(frozen=True)
class _Layer:
    """The rows that bound one watched variable from below, sorted by the column that they bound."""

    columns: np.ndarray
    first_rows: np.ndarray
    rest: sparse.csr_array
    offset: np.ndarray
    is_chained: bool
    """Whether its columns also bound each other, as one hour's temperature bounds the next."""


class Live:
    """Some rows of a program. Its `own` columns are free; the other columns in those rows are inputs.

    Columns are numbered locally: own ones, then inputs, then any that a caller adds to `highs`. Most
    branches never come near their limit, and their current and temperature take most of the rows. So
    those rows wait: after each solve the watched columns are set to the least values that their rows
    allow, and a branch that then passes a limit has its rows loaded.
    """

    def __init__(
        self, program: Program, rows: np.ndarray, own: np.ndarray, cost: np.ndarray, offset: float = 0.0
    ) -> None:
        self.program, self.rows, self.own = program, rows, own
        matrix = program.matrix[rows]
        self.inputs = np.setdiff1d(matrix.indices, own)
        self.columns = np.concatenate([own, self.inputs])
        self._order = np.argsort(self.columns)
        self._sorted = self.columns[self._order]
        self.matrix = sparse.csr_array(
            (matrix.data, self.local(matrix.indices), matrix.indptr), shape=(len(rows), len(self.columns))
        )
        self.input_columns = np.arange(len(own), len(self.columns))
        self.cost = np.concatenate([cost[own], np.zeros(len(self.inputs))])
        self.lower, self.upper = program.lower[self.columns], program.upper[self.columns]
        self.integer = np.flatnonzero(program.integer[own])
        self.highs = Highs(self.cost, self.lower, self.upper, offset)
        self.position = np.full(len(rows), -1)
        """Each row's index in HiGHS, or -1 while it waits."""

        defines = program.defines[rows]
        self._row_branch = np.where(defines >= 0, program.watched_branch[defines], -1)
        self._watched = np.flatnonzero(program.watched_branch[own] >= 0)
        self._branch = program.watched_branch[own[self._watched]]
        self._layers = self._find_layers(defines)
        self.loaded_branches = np.zeros(program.model.grid.branch_count, dtype=bool)
        self._load(defines < 0)
        self.load_branches_of(self.matrix[defines < 0].indices)

    def local(self, columns: np.ndarray) -> np.ndarray:
        """Where columns of the program stand here."""
        return self._order[np.searchsorted(self._sorted, columns)]

    def has(self, columns: np.ndarray) -> np.ndarray:
        """Whether columns of the program stand here."""
        return np.isin(columns, self._sorted)

    def take_inputs(self, x: np.ndarray) -> None:
        """Fix the inputs at their values in a solution of the whole program."""
        values = x[self.inputs]
        self.highs.set_bounds(self.input_columns, values, values)

    def load_branches(self, branches: np.ndarray) -> bool:
        """Load the limits of these branches. Returns whether any was waiting."""
        new = branches[~self.loaded_branches[branches]]
        if len(new):
            self.loaded_branches[new] = True
            self._load(np.isin(self._row_branch, new))
        return len(new) > 0

    def load_branches_of(self, columns: np.ndarray) -> None:
        """Load the limits of the branches whose watched columns are among these local ones."""
        self.load_branches(self._branch[np.isin(self._watched, columns)])

    def solve(self, halt: Callable[[], bool] | None = None) -> np.ndarray | None:
        """The optimum with integrality relaxed, by local column; None if there is none."""
        while self.highs.solve(halt):
            self.unlifted = self.highs.values()
            values = self.lift(self.unlifted)
            if not self.load_branches(self.broken_branches(values)):
                return values
        return None

    def solve_mip(self, gap: float = 1e-9, seconds: float = np.inf) -> np.ndarray | None:
        """The optimum in whole numbers, of a part that is small enough to need no progress."""
        options = {"mip_rel_gap": gap, "mip_abs_gap": 1e-7, "time_limit": max(seconds, 5.0)}
        options["mip_heuristic_run_feasibility_jump"] = False
        while (values := self.highs.solve_mip(self.integer, options).values) is not None:
            values = self.lift(values)
            if not self.load_branches(self.broken_branches(values)):
                return values
        return None

    def is_whole(self, values: np.ndarray) -> bool:
        """Whether the integer columns have whole values."""
        return bool((np.abs(values[self.integer] - np.round(values[self.integer])) < 1e-6).all())

    def lift(self, values: np.ndarray) -> np.ndarray:
        """A copy with each watched column at the least value that its rows allow."""
        values, count = values.copy(), len(self.columns)
        for layer in self._layers:
            values[layer.columns] = floor = self.lower[layer.columns]
            while True:
                least = np.maximum.reduceat(layer.rest @ values[:count] - layer.offset, layer.first_rows)
                before, values[layer.columns] = values[layer.columns], np.maximum(least, floor)
                if not layer.is_chained or np.abs(values[layer.columns] - before).max() < 1e-9:
                    break
        return values

    def broken_branches(self, lifted: np.ndarray, share: float = 1.0) -> np.ndarray:
        """The branches that pass that share of a limit, whether loaded or not."""
        return np.unique(self._branch[lifted[self._watched] > share * self.upper[self._watched] + _BROKEN])

    def duals(self) -> np.ndarray:
        """By row; 0 for a row that waits."""
        return np.append(self.highs.duals(), 0.0)[self.position]

    def _load(self, chosen: np.ndarray) -> None:
        rows = self.rows[chosen]
        bounds = self.program.row_lower[rows], self.program.row_upper[rows]
        self.position[chosen] = self.highs.add_rows(self.matrix[chosen], *bounds)

    def _find_layers(self, defines: np.ndarray) -> list[_Layer]:
        program, layers = self.program, []
        order = np.where(defines >= 0, program.watched_order[defines], -1)
        for variable in np.unique(order[order >= 0]):
            rows = np.flatnonzero(order == variable)
            rows = rows[np.argsort(defines[rows], kind="stable")]
            bounded = self.local(defines[rows])
            rest = self.matrix[rows]
            row_of = np.repeat(np.arange(len(rows)), np.diff(rest.indptr))
            is_bounded = rest.indices == bounded[row_of]
            scale = -1.0 / rest.data[is_bounded]
            rest.data *= scale[row_of] * ~is_bounded
            rest.eliminate_zeros()
            first_rows = np.flatnonzero(np.diff(bounded, prepend=-1))
            offset = scale * program.row_upper[self.rows[rows]]
            chained = bool(np.isin(rest.indices, bounded).any())
            layers.append(_Layer(bounded[first_rows], first_rows, rest, offset, chained))
        return layers
