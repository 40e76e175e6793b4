"""A compiled model: sparse matrices, with every row and column traced to its name, level and hour."""

from __future__ import annotations

import cvxpy as cp
import numpy as np
from scipy import sparse

from scuc_core.model.model import Level, Model

Values = dict[str, np.ndarray]


class Program:
    """Minimise `cost @ x + offset` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`.

    A row belongs to the highest level, and the last snapshot, among its columns.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        data, _, inverse = model.problem().get_problem_data(cp.HIGHS, canon_backend=cp.COO_CANON_BACKEND)
        self.matrix = sparse.csr_array(data["A"])
        self.matrix.data[np.abs(self.matrix.data) < 1e-9] = 0.0
        self.matrix.eliminate_zeros()
        self.cost, self.offset = data["c"], float(inverse[-1][cp.settings.OFFSET])
        self.row_upper = data["b"]
        self.row_lower = np.where(np.arange(len(self.row_upper)) < data["dims"].zero, self.row_upper, -np.inf)
        self.lower, self.upper = data["lower_bounds"], data["upper_bounds"]
        self.size = len(self.cost)
        self.integer = np.zeros(self.size, dtype=bool)
        self.integer[data["int_vars_idx"]] = True
        self._trace_columns(data["param_prob"].var_id_to_col)
        self._trace_rows(data["param_prob"].constraints)

    def values(self, x: np.ndarray) -> Values:
        """A solution by variable name."""
        return {name: x[columns] for name, columns in self.columns.items()}

    def _trace_columns(self, first_column: dict[int, int]) -> None:
        self.columns: dict[str, np.ndarray] = {}
        self.level = np.zeros(self.size, dtype=int)
        self.hour, self.snapshot, self.watched_branch, self.watched_order = np.full((4, self.size), -1)
        for order, (name, declared) in enumerate(self.model.variables.items()):
            columns = self.columns[name] = _block(first_column[declared.variable.id], declared.variable.shape)
            self.level[columns] = declared.level
            if declared.level == Level.NETWORK:
                self.snapshot[columns] = declared.columns
                self.hour[columns] = self.model.snapshots.hour[declared.columns]
            elif declared.columns is not None:
                self.hour[columns] = declared.columns
            if declared.watched and declared.elements is not None:
                self.watched_branch[columns], self.watched_order[columns] = declared.elements[:, None], order

    def _trace_rows(self, compiled: list[cp.Constraint]) -> None:
        names = {constraint.id: name for name, constraint in self.model.constraints.items()}
        self.rows: dict[str, np.ndarray] = {}
        first = 0
        for constraint in compiled:
            self.rows[names[constraint.id]] = _block(first, constraint.shape)
            first += constraint.size
        entries = self.matrix.tocoo()
        self.row_level = np.zeros(first, dtype=int)
        self.row_snapshot, self.defines = np.full((2, first), -1)
        np.maximum.at(self.row_level, entries.row, self.level[entries.col])
        np.maximum.at(self.row_snapshot, entries.row, self.snapshot[entries.col])
        bounded = (self.watched_branch[entries.col] >= 0) & (entries.data < 0)
        self.defines[entries.row[bounded]] = entries.col[bounded]
        """The watched column that each row bounds from below, or -1."""


def _block(first: int, shape: tuple[int, ...]) -> np.ndarray:
    return first + np.arange(int(np.prod(shape))).reshape(shape, order="F")
