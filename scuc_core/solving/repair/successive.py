"""Successive LPs: step until the points hold under the true equations."""

from __future__ import annotations

import numpy as np

from scuc_core.solving.formulation import Solution
from scuc_core.solving.highs import SolverError
from scuc_core.solving.repair.limits import Limits
from scuc_core.solving.repair.points import Network, Points
from scuc_core.solving.repair.step import Charges, Frame, Step, Tangents

_MOST_STEPS = 30
_WATCHED_LOADING, _FULL_LOADING = 0.75, 0.9
_FAN = (-0.5, -0.12, 0.12, 0.5)
_SWING, _LATE_SWING, _USUAL_STEPS = 0.05, 0.002, 4
"""A step that leaves a loaded branch this much further loaded than it foresaw is remembered."""
# A move is charged, and more at each step. Early steps find the cheapest dispatch; late ones only correct
# it, and converge as Newton's method does. Unlike a trust region, a charge never makes a step impossible.
_GROWTH, _MOST_GROWTH = 3.0, 7
WARM_LEVEL, SETTLED_LEVEL = 2, 6
"""Where charges begin for points that are near their end, and for points that were at it."""
_OUTPUT_CHARGE, _VOLTAGE_CHARGE = 0.003, 0.01
"""As shares of a MWh's mean cost: for a MW, and for a per unit of voltage at each MW of mean bus load."""
_STATE_SHARE = 0.02
_FREE_STEPS, _REACH, _SHRINKAGE = 8, 0.15, 0.7
"""Near voltage collapse no charge outweighs lost load, so steps that have not ended get a trust region."""


class Stepper:
    """Moves points, and the schedule's columns in `x`."""

    def __init__(self, solution: Solution, limits: Limits, x: np.ndarray) -> None:
        self.formulation, self.limits, self.x = solution.formulation, limits, x
        load = np.maximum(self.formulation.grid.load_mw, 0.0)
        voll = self.formulation.settings.voll
        mean_cost = abs(solution.objective - solution.shedding) / max(load.sum(), 1e-6)
        self._mean_cost, self._mean_load = float(np.clip(mean_cost, 1e-2, voll / 100)), max(load.mean(), 1e-3)

    def charges(self, points: Points, level: int, count: int = 0) -> Charges:
        """A breaker state sheds at the price that its chance of failure gives it, if that counts at all."""
        formulation = self.formulation
        shedding = np.full(len(points), formulation.settings.voll)
        price = formulation.failure_price(self.x)
        for at, loss in enumerate(points.loss if len(price) else ()):
            if loss and loss.kind == "breaker":
                shedding[at] = max(
                    price[np.searchsorted(formulation.at_risk, loss.branches[0])], self._mean_cost
                )
        scale = (
            self._mean_cost
            * _GROWTH ** min(level, _MOST_GROWTH)
            * np.where(points.is_state, _STATE_SHARE, 1.0)
        )
        reach = _REACH * _SHRINKAGE ** (count - _FREE_STEPS) if count >= _FREE_STEPS else np.inf
        return Charges(_OUTPUT_CHARGE * scale, _VOLTAGE_CHARGE * self._mean_load * scale, shedding, reach)

    def step(self, frame: Frame, points: Points, level: int) -> Step:
        """A step that may also change the commitment."""
        network = Network(self.formulation.grid, points)
        flows = network.flows(points)
        step = Step(frame, self.x, network, points, flows, self.charges(points, level), recommit=True)
        step.limit(self.limits, self.limits.stress(points, flows.currents.max(axis=0)), network.in_use)
        return step

    def converge(self, frame: Frame, points: Points, level: int = 0) -> np.ndarray:
        """Returns whether each point holds in the end."""
        network, is_state = Network(self.formulation.grid, points), points.is_state
        watched, basis, stuck = np.zeros(points.closed.shape, dtype=bool), None, False
        full = watched.copy()
        earlier: list[Tangents] = []
        foreseen = np.full(watched.shape, np.inf)
        for count in range(_MOST_STEPS + 1):
            flows = network.flows(points)
            stress = self.limits.stress(points, flows.currents.max(axis=0))
            holds = stress.holds & network.is_balanced(network.shortage(points, flows))
            if (count and holds.all()) or stuck or count == _MOST_STEPS:
                break
            if (~full & (stress.loading > 0.97)).any():
                full |= stress.loading > _FULL_LOADING
                watched |= stress.loading > _WATCHED_LOADING
                # What a line carries in normal operation decides how warm a loss finds it.
                if self.limits.is_thermal:
                    watched |= watched.any(axis=1, keepdims=True) & ~is_state
                basis = None
            step = Step(frame, self.x, network, points, flows, self.charges(points, level + count, count))
            fan = [Tangents(full, flows, points.vm_pu, points.angle, turn) for turn in _FAN * network.is_ac]
            step.limit(self.limits, stress, watched, [*fan, *earlier])
            swing = _SWING if count < _USUAL_STEPS else _LATE_SWING
            if (swung := (stress.loading > 1) & (stress.current_mva > (1 + swing) * foreseen)).any():
                earlier.append(Tangents(swung, flows, points.vm_pu.copy(), points.angle.copy()))
            highs = step.load()
            if basis:
                highs.start_from(basis)
            try:
                if not highs.solve():
                    break
            except SolverError:
                break
            basis, values = None if swung.any() else highs.basis(), highs.values()
            foreseen = np.where(watched, values[step.current], np.inf)
            slack, largest_move = step.apply(values, self.x)
            stuck = slack > 1e-4 and largest_move < 1e-3
        return holds
