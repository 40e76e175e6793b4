"""The true power at both ends of each branch, and its derivatives. Columns are snapshots."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scuc_core.physics.grid import Grid


@dataclass(frozen=True)
class BranchFlows:
    """Arrays are by end (from, to), branch and snapshot. Power is complex, in MVA, and flows in.

    Derivatives have a further first axis: by the angle difference, the from voltage and the to voltage.
    """

    power: np.ndarray
    slopes: np.ndarray
    vm_pu: np.ndarray

    @classmethod
    def at(cls, grid: Grid, vm_pu: np.ndarray, angle: np.ndarray, closed: np.ndarray) -> BranchFlows:
        """By MATPOWER's branch model, or under `dc` by its DC approximation. Angles are in radians."""
        ends = np.stack([vm_pu[grid.from_bus], vm_pu[grid.to_bus]])
        across = angle[grid.from_bus] - angle[grid.to_bus] - grid.shift[:, None]
        scale, tap = grid.base_mva * closed, grid.tap[:, None]
        if grid.study.settings.network != "ac":
            slope = np.array([1.0 + 0j, -1.0])[:, None, None] * scale / (grid.x[:, None] * tap)
            return cls(slope * across, np.stack([slope, 0 * slope, 0 * slope]), ends)
        series = np.conj(1 / (grid.r + 1j * grid.x))[:, None]
        total = series + (grid.g - 1j * grid.b)[:, None] / 2
        own = np.stack([total / tap**2, total]) * scale * ends**2
        turn = np.exp(1j * across)
        mutual = -series / tap * scale * ends[0] * ends[1] * np.stack([turn, np.conj(turn)])
        by_angle = 1j * np.stack([mutual[0], -mutual[1]])
        by_from = np.stack([2 * own[0] + mutual[0], mutual[1]]) / ends[0]
        by_to = np.stack([mutual[0], 2 * own[1] + mutual[1]]) / ends[1]
        return cls(own + mutual, np.stack([by_angle, by_from, by_to]), ends)

    @property
    def currents(self) -> np.ndarray:
        """At each end, as MVA at nominal voltage."""
        return np.abs(self.power) / self.vm_pu

    def current_plane(self, turn: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """The currents' parts in a direction `turn` radians from their own, and the derivatives of those."""
        direction = np.exp(1j * turn) * np.conj(self.power) / np.maximum(np.abs(self.power), 1e-6)
        values, slopes = np.cos(turn) * self.currents, (direction * self.slopes).real / self.vm_pu
        for end, own in enumerate(values / self.vm_pu):
            slopes[1 + end, end] -= own
        return values, slopes
