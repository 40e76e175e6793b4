"""A study's network as arrays, with its islands, shift factors and DC power flow."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import networkx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from scuc_core.study import Study
from scuc_core.study.hourly import branches_available, bus_loads, sources_available


class Grid:
    """Rows follow the study's buses, branches and sources; columns are hours."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.base_mva = study.base_mva
        self.bus_row = {bus.name: row for row, bus in enumerate(study.buses)}
        self.branch_row = {branch.name: row for row, branch in enumerate(study.branches)}
        self.source_row = {source.name: row for row, source in enumerate(study.sources)}
        self.bus_count, self.branch_count = len(study.buses), len(study.branches)
        self.from_bus = np.array([self.bus_row[branch.from_bus] for branch in study.branches], dtype=int)
        self.to_bus = np.array([self.bus_row[branch.to_bus] for branch in study.branches], dtype=int)
        self.source_bus = np.array([self.bus_row[source.bus] for source in study.sources], dtype=int)
        self.r, self.x, self.b, self.g, self.tap, shift_deg = (
            field(study.branches, name) for name in ("r_pu", "x_pu", "b_pu", "g_pu", "tap_ratio", "shift_deg")
        )
        self.shift = np.radians(shift_deg)
        self.shunt_mw, self.shunt_mvar, self.min_vm, self.max_vm = (
            field(study.buses, name) for name in ("shunt_mw", "shunt_mvar", "min_vm_pu", "max_vm_pu")
        )
        self.min_mvar, self.max_mvar = field(study.sources, "min_mvar"), field(study.sources, "max_mvar")
        self.load_mw, self.load_mvar = bus_loads(study)
        self.branch_available = branches_available(study)
        self.source_available = sources_available(study)
        self.breakers = study.all_breakers()
        self.initially_closed = field(self.breakers, "initially_closed").astype(bool)
        self.at_from, self.at_to, self.at_source = (
            selector(buses, self.bus_count).T.tocsr()
            for buses in (self.from_bus, self.to_bus, self.source_bus)
        )
        self.incidence = (self.at_from - self.at_to).T.tocsr()
        """Branches by buses: +1 at the from end, -1 at the to end."""

    @cached_property
    def switchable(self) -> np.ndarray:
        """Rows of the branches that the schedule may switch, given the settings."""
        settings = self.study.settings
        allowed = settings.switching != "off" and settings.network != "none"
        may = [allowed and b.switchable and b.operations < b.rated_operations for b in self.breakers]
        return np.flatnonzero(np.array(may, dtype=bool) & self.branch_available.any(axis=1))

    @cached_property
    def closable(self) -> np.ndarray:
        """Whether each branch is in the network when every switchable one is closed."""
        position = self.initially_closed.copy()
        position[self.switchable] = True
        return self.branch_available & position[:, None]

    @cached_property
    def mvar_per_mw_shed(self) -> np.ndarray:
        """The reactive load that goes with each MW shed."""
        return np.divide(
            self.load_mvar, self.load_mw, out=np.zeros_like(self.load_mw), where=self.load_mw > 0
        )

    @cached_property
    def is_reference(self) -> np.ndarray:
        """By hour, whether each bus is the first of its island when every switchable line is closed."""
        return self._by_hour(lambda closed: np.isin(np.arange(self.bus_count), self.references(closed)))

    @cached_property
    def bridges(self) -> np.ndarray:
        """By hour, whether losing each branch splits the network even with every switchable line closed."""

        def find(closed: np.ndarray) -> np.ndarray:
            ends = list(zip(self.from_bus.tolist(), self.to_bus.tolist(), strict=True))
            graph = networkx.MultiGraph([ends[row] for row in np.flatnonzero(closed)])
            found = {frozenset(pair) for pair in networkx.bridges(graph)}
            return closed & np.array([frozenset(pair) in found for pair in ends], dtype=bool)

        return self._by_hour(find)

    def _by_hour(self, of_topology: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        distinct = {closed.tobytes(): closed for closed in self.closable.T}
        found = {key: of_topology(closed) for key, closed in distinct.items()}
        return np.column_stack([found[closed.tobytes()] for closed in self.closable.T])

    def islands(self, closed: np.ndarray) -> np.ndarray:
        """Each bus's island, numbered from 0, given which branches are closed."""
        return self.islands_by_column(closed[:, None])[:, 0]

    def islands_by_column(self, closed: np.ndarray) -> np.ndarray:
        """Islands for several topologies at once. No number appears in two columns."""
        branch, column = np.nonzero(closed)
        ends = tuple(bus[branch] + self.bus_count * column for bus in (self.from_bus, self.to_bus))
        graph = sparse.coo_array((np.ones(len(branch)), ends), shape=(self.bus_count * closed.shape[1],) * 2)
        return connected_components(graph, directed=False)[1].reshape(-1, self.bus_count).T

    def references(self, closed: np.ndarray) -> np.ndarray:
        """The first bus of each island."""
        return np.unique(self.islands(closed), return_index=True)[1]

    def dc_angles(
        self, closed: np.ndarray, injection: np.ndarray, susceptance: np.ndarray | None = None
    ) -> np.ndarray:
        """Angles for columns of injections, in the injections' unit times pu reactance."""
        weights = closed * (1 / (self.x * self.tap) if susceptance is None else susceptance)
        laplacian = (self.incidence.T @ sparse.diags_array(weights) @ self.incidence).tocsc()
        free = np.setdiff1d(np.arange(self.bus_count), self.references(closed))
        angles = np.zeros(injection.shape)
        if len(free):
            angles[free] = splu(laplacian[free][:, free].tocsc()).solve(injection[free])
        return angles

    def shift_factors(self, closed: np.ndarray) -> np.ndarray:
        """MW on each branch per MW put in at each bus and taken at its island's first bus: CMTS (10)."""
        angles = self.dc_angles(closed, np.eye(self.bus_count))
        return (closed / (self.x * self.tap))[:, None] * (self.incidence @ angles)


def field(rows: tuple, name: str, empty: float = np.nan) -> np.ndarray:
    """One field of a study's table, with `empty` where it is not given."""
    return np.array([empty if (value := getattr(row, name)) is None else value for row in rows], dtype=float)


def selector(rows: np.ndarray, count: int) -> sparse.csr_array:
    """The matrix that picks `rows` out of `count`."""
    return sparse.csr_array((np.ones(len(rows)), (np.arange(len(rows)), rows)), shape=(len(rows), count))
