"""A study as arrays. Rows are elements; columns are hours or snapshots."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from scuc_core.study import Study
from scuc_core.study.hourly import branches_available, bus_loads, sources_available


def column(parts: Iterable[object], name: str, empty: float = np.inf) -> np.ndarray:
    """One field of a study's table as a column, with `empty` where it is not given."""
    values = (getattr(part, name) for part in parts)
    return np.array([empty if value is None else value for value in values], dtype=float).reshape(-1, 1)


class System:
    """What the checks share."""

    def __init__(self, study: Study) -> None:
        self.study, self.settings = study, study.settings
        self.ac = study.settings.network == "ac"
        self.buses = [bus.name for bus in study.buses]
        self.branches = [branch.name for branch in study.branches]
        self.sources = [source.name for source in study.sources]
        self.units = slice(len(study.units))
        self.branch_row = {name: row for row, name in enumerate(self.branches)}
        self.source_row = {name: row for row, name in enumerate(self.sources)}
        bus_row = {name: row for row, name in enumerate(self.buses)}
        self.from_bus = np.array([bus_row[branch.from_bus] for branch in study.branches], dtype=int)
        self.to_bus = np.array([bus_row[branch.to_bus] for branch in study.branches], dtype=int)
        self.source_bus = np.array([bus_row[source.bus] for source in study.sources], dtype=int)
        self.min_mvar, self.max_mvar = column(study.sources, "min_mvar"), column(study.sources, "max_mvar")
        self.load_mw, self.load_mvar = bus_loads(study)
        self.source_available = sources_available(study)
        self.branch_available = branches_available(study)
        self.breakers = study.all_breakers()
        self.initially_closed = column(self.breakers, "initially_closed") > 0
        switching = study.settings.switching != "off" and study.settings.network != "none"
        life_left = column(self.breakers, "rated_operations") > column(self.breakers, "operations")
        self.switchable = (column(self.breakers, "switchable") > 0) & life_left & switching
        self.closable = self.branch_available & (self.initially_closed | self.switchable)
        """The network with every switchable line closed."""

    def islands(self, closed: np.ndarray) -> np.ndarray:
        """Each bus's island for each column of branch states. No two columns share a number."""
        buses, columns = len(self.buses), closed.shape[1]
        branch, at = np.nonzero(closed)
        ends = (self.from_bus[branch] + buses * at, self.to_bus[branch] + buses * at)
        graph = sparse.coo_array((np.ones(len(at), dtype=bool), ends), shape=(buses * columns,) * 2)
        return connected_components(graph, directed=False)[1].reshape(columns, buses).T

    def count_islands(self, closed: np.ndarray) -> np.ndarray:
        """How many islands each column of branch states makes."""
        return 1 + np.count_nonzero(np.diff(np.sort(self.islands(closed), axis=0), axis=0), axis=0)

    def total_at(self, bus: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Rows of values added up at the bus that each belongs to."""
        shape = (len(self.buses), len(bus))
        return sparse.csr_array((np.ones(len(bus)), (bus, np.arange(len(bus)))), shape=shape) @ values
