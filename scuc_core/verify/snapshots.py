"""Operating points side by side, as a power flow sees them: the hours, then the states."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from scuc_core.results.schedule import Schedule
from scuc_core.verify.findings import BALANCE_SHARE, POWER_MW, When
from scuc_core.verify.system import System


@dataclass(frozen=True)
class Snapshots:
    """A column per operating point."""

    system: System
    hour: np.ndarray
    """Counted from 0."""
    state: np.ndarray
    """The state's name; None in normal operation."""
    on: np.ndarray
    p_mw: np.ndarray
    q_mvar: np.ndarray
    vm_pu: np.ndarray
    shed_mw: np.ndarray
    closed: np.ndarray
    current_mva: np.ndarray
    """As the schedule reports it."""

    @classmethod
    def of(cls, system: System, schedule: Schedule, lost_sources: np.ndarray | None = None) -> Snapshots:
        """Every hour; and every state too, given the sources that each takes away."""
        states = () if lost_sources is None else schedule.states
        hours = system.study.hours
        hour = np.array([*range(hours), *(state.hour - 1 for state in states)])
        on = schedule.on[:, hour]
        if lost_sources is not None:
            on[:, hours:] &= ~lost_sources
        names = np.array([*[None] * hours, *(state.name for state in states)], dtype=object)
        arrays = {
            name: np.column_stack([getattr(schedule, name), *(getattr(state, name) for state in states)])
            for name in ("p_mw", "q_mvar", "vm_pu", "shed_mw", "closed", "current_mva")
        }
        return cls(system, hour, names, on, **arrays)

    def __len__(self) -> int:
        return len(self.hour)

    def __getitem__(self, columns: np.ndarray | slice) -> Snapshots:
        return replace(self, **{f.name: getattr(self, f.name)[..., columns] for f in fields(self)[1:]})

    @property
    def when(self) -> When:
        """The hour and state of each column."""
        return When(self.hour + 1, self.state)

    @cached_property
    def after_loss(self) -> np.ndarray:
        """Whether each column is a state."""
        return np.array([name is not None for name in self.state], dtype=bool)

    @cached_property
    def island(self) -> np.ndarray:
        """By bus."""
        return self.system.islands(self.closed)

    @cached_property
    def live(self) -> np.ndarray:
        """Whether each bus's island has a source on."""
        return np.isin(self.island, self.island[self.system.source_bus][self.on])

    @cached_property
    def served_mva(self) -> np.ndarray:
        """Complex load by bus, after shedding."""
        p_mw, q_mvar = self.system.load_mw[:, self.hour], self.system.load_mvar[:, self.hour]
        kept = 1.0 - np.divide(self.shed_mw, p_mw, out=np.zeros(p_mw.shape), where=p_mw > 0)
        return (p_mw + 1j * q_mvar) * kept

    @cached_property
    def reactive_range(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most MVAr that the sources at each bus can give together."""
        system = self.system
        return self.by_bus(system.min_mvar), self.by_bus(system.max_mvar)

    @cached_property
    def slack(self) -> np.ndarray:
        """By source: one in each live island, at the bus with the largest reactive range."""
        system, (least, most) = self.system, self.reactive_range
        source, at = np.nonzero(self.on)
        bus = system.source_bus[source]
        own_range = (system.max_mvar - system.min_mvar)[source, 0]
        order = np.lexsort((-self.p_mw[source, at], -own_range, (least - most)[bus, at]))
        first = order[np.unique(self.island[bus, at][order], return_index=True)[1]]
        slack = np.zeros(self.on.shape, dtype=bool)
        slack[source[first], at[first]] = True
        return slack

    @cached_property
    def regulates(self) -> np.ndarray:
        """By source: whether it holds its bus's voltage while it is on."""
        return self.slack | (self.system.max_mvar > self.system.min_mvar) | (not self.system.ac)

    @cached_property
    def set_vm_pu(self) -> np.ndarray:
        """By bus: the voltage to hold, or to start from."""
        return np.where((self.vm_pu > 0) & self.system.ac, self.vm_pu, 1.0)

    @cached_property
    def balance_tolerance_mw(self) -> np.ndarray:
        """By column."""
        return np.maximum(BALANCE_SHARE * self.system.load_mw.clip(min=0.0).sum(axis=0), POWER_MW)[self.hour]

    def by_bus(self, values: np.ndarray) -> np.ndarray:
        """Values of the sources that are on, added up at their buses."""
        return self.system.total_at(self.system.source_bus, values * self.on)


@dataclass(frozen=True)
class Flows:
    """Power flows, a column per snapshot. Voltages are NaN at dead buses, and all is NaN where unsolved."""

    vm_pu: np.ndarray
    va_deg: np.ndarray
    source_mvar: np.ndarray
    """By bus: what its sources give together."""
    missing_mw: np.ndarray
    """By bus: what the slack there gives beyond its schedule."""
    flow_mw: np.ndarray
    flow_mvar: np.ndarray
    current_mva: np.ndarray

    @classmethod
    def unsolved(cls, snapshots: Snapshots) -> Flows:
        """To be filled in."""
        shapes = [snapshots.vm_pu.shape] * 4 + [snapshots.closed.shape] * 3
        return cls(*(np.full(shape, np.nan) for shape in shapes))

    @property
    def solved(self) -> np.ndarray:
        """By column."""
        return np.isfinite(self.missing_mw).all(axis=0)

    def __setitem__(self, columns: np.ndarray, flows: Flows | None) -> None:
        for field in fields(self):
            getattr(self, field.name)[:, columns] = getattr(flows, field.name) if flows else np.nan
