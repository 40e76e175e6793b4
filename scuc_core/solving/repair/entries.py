"""A sparse linear problem, put together from arrays that broadcast."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from scuc_core.solving.highs import Highs

ABSENT = -1
"""In place of a row or a column: its entries are dropped."""


class Entries:
    """The entries of a matrix. Repeated ones add up."""

    def __init__(self) -> None:
        self._parts: list[list[np.ndarray]] = [[np.zeros(0, dtype=int)] * 3]

    def put(self, rows: Any, columns: Any, values: Any) -> None:
        """Add entries."""
        rows, columns, values = np.broadcast_arrays(rows, columns, values)
        kept = (rows >= 0) & (columns >= 0) & (np.abs(values) > 1e-9)
        self._parts.append([rows[kept], columns[kept], values[kept]])

    def matrix(self, shape: tuple[int, int]) -> sparse.coo_array:
        """All the entries so far."""
        rows, columns, values = (np.concatenate(part) for part in zip(*self._parts, strict=True))
        return sparse.coo_array((values.astype(float), (rows, columns)), shape=shape)


class Problem(Entries):
    """Minimise the columns' costs, with each row between its bounds."""

    def __init__(self) -> None:
        super().__init__()
        self._columns: list[list[np.ndarray]] = []
        self._rows: list[list[np.ndarray]] = []

    def columns(self, where: Any, cost: Any = 0.0, lower: Any = 0.0, upper: Any = np.inf) -> np.ndarray:
        """A column for each true cell."""
        return _numbered(self._columns, where, cost, lower, upper)

    def rows(self, where: Any, lower: Any = -np.inf, upper: Any = np.inf) -> np.ndarray:
        """A row for each true cell."""
        return _numbered(self._rows, where, lower, upper)

    def load(self) -> Highs:
        """In the solver."""
        cost, lower, upper = (np.concatenate(part) for part in zip(*self._columns, strict=True))
        highs = Highs(cost, lower, upper)
        lower, upper = (np.concatenate(part) for part in zip(*self._rows, strict=True))
        highs.add_rows(self.matrix((len(lower), highs.column_count)).tocsr(), lower, upper)
        return highs


def _numbered(known: list[list[np.ndarray]], where: Any, *fields: Any) -> np.ndarray:
    where, *arrays = np.broadcast_arrays(where, *fields)
    numbers = np.full(where.shape, ABSENT)
    numbers[where] = sum(len(part[0]) for part in known) + np.arange(np.count_nonzero(where))
    known.append([array[where].astype(float) for array in arrays])
    return numbers
