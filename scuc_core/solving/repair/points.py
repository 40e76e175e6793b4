"""Operating points side by side, and how far each is from the true power flow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from scuc_core.model.snapshots import Loss
from scuc_core.physics.branch_flow import BranchFlows
from scuc_core.physics.grid import Grid


@dataclass
class Points:
    """The last axis of every field runs over snapshots. Angles are in radians."""

    hour: np.ndarray
    loss: np.ndarray
    """The `Loss` of a state; None in normal operation."""
    closed: np.ndarray
    present: np.ndarray
    """By source: available, and not lost."""
    on: np.ndarray
    p_mw: np.ndarray
    q_mvar: np.ndarray
    vm_pu: np.ndarray
    angle: np.ndarray
    shed_mw: np.ndarray

    def __len__(self) -> int:
        return len(self.hour)

    def __getitem__(self, columns: Any) -> Points:
        return Points(*(np.array(getattr(self, field.name)[..., columns]) for field in fields(self)))

    def __setitem__(self, columns: Any, other: Points) -> None:
        for field in fields(self):
            getattr(self, field.name)[..., columns] = getattr(other, field.name)

    @classmethod
    def joined(cls, parts: Sequence[Points]) -> Points:
        """Side by side."""
        return cls(*(np.concatenate([getattr(part, f.name) for part in parts], axis=-1) for f in fields(cls)))

    @property
    def is_state(self) -> np.ndarray:
        """By snapshot."""
        return np.array([loss is not None for loss in self.loss], dtype=bool)

    def struck(self, losses: Sequence[Loss]) -> Points:
        """From the day's normal operation: each loss's hour at the instant of the loss."""
        states = self[np.array([loss.hour for loss in losses], dtype=int)]
        for at, loss in enumerate(losses):
            states.loss[at] = loss
            states.closed[list(loss.branches), at] = states.present[list(loss.sources), at] = False
        states.on &= states.present
        states.p_mw *= states.on
        states.q_mvar *= states.on
        return states


class Network:
    """What stays the same about some points while their voltages and outputs move."""

    def __init__(self, grid: Grid, points: Points) -> None:
        self.grid, self.is_ac = grid, grid.study.settings.network == "ac"
        self.island = grid.islands_by_column(points.closed)
        self.is_fed = np.isin(self.island, self.island[grid.source_bus][points.on])
        self.in_use = points.closed & self.is_fed[grid.from_bus]
        first = np.zeros(self.island.size, dtype=bool)
        first[np.unique(self.island, return_index=True)[1]] = True
        self.is_reference = first.reshape(self.island.shape)
        self.sheddable_mw = np.maximum(grid.load_mw[:, points.hour], 0.0)
        self.load = (grid.load_mw + 1j * grid.load_mvar)[:, points.hour] * self.is_fed
        self.per_mw_shed = (1 + 1j * grid.mvar_per_mw_shed[:, points.hour]) * self.is_fed
        self.shunt = (grid.shunt_mw - 1j * grid.shunt_mvar)[:, None] * self.is_fed
        margin = grid.study.settings.contingency_voltage_margin_pu * points.is_state
        self.min_vm, self.max_vm = (
            np.maximum(grid.min_vm[:, None] - margin, 0.1),
            grid.max_vm[:, None] + margin,
        )
        # A fiftieth of what the independent check allows.
        self.tolerance_mw = np.maximum(2e-5 * self.sheddable_mw.sum(axis=0), 2e-4)

    def flows(self, points: Points) -> BranchFlows:
        """At the points' voltages."""
        return BranchFlows.at(self.grid, points.vm_pu, points.angle, self.in_use)

    def shortage(self, points: Points, flows: BranchFlows) -> np.ndarray:
        """By bus: the complex power that leaves, less what the sources give."""
        grid = self.grid
        leaving = grid.at_from @ flows.power[0] + grid.at_to @ flows.power[1] + self.shunt * points.vm_pu**2
        given = grid.at_source @ (points.p_mw + 1j * points.q_mvar)
        shortage = leaving + self.load - self.per_mw_shed * points.shed_mw - given
        return shortage if self.is_ac else shortage.real + 0j

    def is_balanced(self, shortage: np.ndarray) -> np.ndarray:
        """By snapshot."""
        real, reactive = np.abs(shortage.real).sum(axis=0), np.abs(shortage.imag).max(axis=0)
        return (real <= self.tolerance_mw) & (reactive <= np.minimum(10 * self.tolerance_mw, 0.05))

    def jacobian(
        self, points: Points, flows: BranchFlows
    ) -> Iterator[tuple[np.ndarray, bool, np.ndarray, np.ndarray]]:
        """The derivatives of `shortage` in parts: the bus, whether by voltage, of which bus, the values."""
        ends = (self.grid.from_bus, self.grid.to_bus)
        for end, bus in enumerate(ends):
            yield bus, False, ends[0], flows.slopes[0, end]
            yield bus, False, ends[1], -flows.slopes[0, end]
            if self.is_ac:
                yield bus, True, ends[0], flows.slopes[1, end]
                yield bus, True, ends[1], flows.slopes[2, end]
        if self.is_ac:
            every = np.arange(self.grid.bus_count)
            yield every, True, every, 2 * self.shunt * points.vm_pu
