"""Which losses to look at first: outage factors on the DC network rank them.

Screening only saves time while the search moves. No schedule is accepted before every state is solved.
"""

from __future__ import annotations

import numpy as np

from scuc_core.model.snapshots import Loss
from scuc_core.solving.formulation import Formulation

_NEAR_LIMIT, _NOTICEABLE_RISE = 0.97, 0.01
_WORST_A_BRANCH = 2
"""A response to the losses that overload a branch most will usually serve for the others."""
_SPARE_RESERVE = 0.01
"""As a share of load: what a loss may add to the network's losses."""


class Screen:
    """For the losses of one hour."""

    def __init__(self, formulation: Formulation, hour: int, losses: list[Loss]) -> None:
        self.formulation, self.hour, self.losses = formulation, hour, losses
        lines = formulation.lines
        self._limit = lines.limit_mva(after_contingency=True)[:, hour]
        if formulation.settings.rating == "thermal":
            self._limit[lines.rows] = lines.dynamic_mva[lines.rows, hour]
        self._limit = np.maximum(self._limit, 1e-3)
        self._topology = b""

    def suspects(self, x: np.ndarray) -> list[Loss]:
        """The losses that would overload a branch most, or use up the reserve, worst first."""
        formulation, grid = self.formulation, self.formulation.grid

        def now(name: str) -> np.ndarray:
            return x[formulation.of_hour(name, self.hour)]

        if not formulation["flow"].size:
            return self.losses
        closed = grid.closable[:, self.hour].copy()
        closed[grid.switchable] &= now("is_closed") > 0.5
        if closed.tobytes() != self._topology:
            self._topology, self._shift = closed.tobytes(), grid.shift_factors(closed).astype(np.float32)
        flow, output, reserve = now("flow"), now("output"), np.zeros(len(grid.source_bus))
        reserve[: len(now("reserve_up"))] = now("reserve_up")
        reactive = now("reactive_flow") if formulation["reactive_flow"].size else 0.0
        by_source = self._shift[:, grid.source_bus]
        spare = _SPARE_RESERVE * grid.load_mw[:, self.hour].sum()
        severity, loading = np.zeros(len(self.losses)), np.zeros((len(self.losses), len(flow)))
        for at, loss in enumerate(self.losses):
            after = flow
            if len(loss.branches) + len(loss.sources) > 1:
                severity[at] = _NEAR_LIMIT + 1
            elif loss.branches and closed[row := loss.branches[0]]:
                moved = self._shift[:, grid.from_bus[row]] - self._shift[:, grid.to_bus[row]]
                after = flow + moved * flow[row] / max(1 - moved[row], 1e-6)
                after[row] = 0.0
            elif loss.sources and output[row := loss.sources[0]] > 0:
                others = reserve.sum() - reserve[row]
                after = flow + output[row] * (
                    (by_source @ reserve - by_source[:, row] * reserve[row]) / max(others, 1e-6)
                    - by_source[:, row]
                )
                if others < output[row] + spare:
                    severity[at] = 1 + (output[row] + spare - others) / max(spare, 1e-6)
            if after is not flow:
                loading[at] = np.hypot(after, reactive) / self._limit
        loading *= loading > np.hypot(flow, reactive) / self._limit + _NOTICEABLE_RISE
        np.put_along_axis(loading, np.argsort(-loading, axis=0, kind="stable")[_WORST_A_BRANCH:], 0.0, axis=0)
        severity = np.maximum(severity, loading.max(axis=1))
        return [self.losses[at] for at in np.argsort(-severity, kind="stable") if severity[at] > _NEAR_LIMIT]
