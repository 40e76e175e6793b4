"""Current limits: static, or each hour's ampacity (Nick's MVA-DLR)."""

from __future__ import annotations

import cvxpy as cp
import numpy as np
from scipy import sparse

from scuc_core.model.model import Model, times

# Facets of the polygon that stands for a circle of apparent power; most flows are nearly all real.
_FACETS = np.radians([0.0, 11.0, 24.0, 42.0, 66.0, 90.0])


def is_thermal(model: Model) -> bool:
    """Whether any line's heat balance is part of the model."""
    return model.settings.rating == "thermal" and len(model.lines.rows) > 0


def current_limit_mva(model: Model) -> np.ndarray:
    """Each branch's limit in each snapshot. Under `thermal`, the most that a cold conductor could take."""
    lines, snapshots = model.lines, model.snapshots
    normal, after = lines.limit_mva(), lines.limit_mva(after_contingency=True)
    if is_thermal(model):
        heat = model.heat
        memory = heat.hour_memory
        if model.settings.radiation == "piecewise":
            memory = np.maximum(memory, 1 / (1 + 1800.0 * heat.slope / heat.capacity))
        cold = np.maximum(heat.coolest_start_c, heat.coolest_c)
        for limit, reach in (
            (normal, heat.current_for(heat.coolest_start_c, memory, lines.max_temperature_c)),
            (after, heat.current_for(cold, heat.fault_memory, lines.max_temperature_c)),
        ):
            limit[lines.rows] = np.minimum(limit[lines.rows], reach * (lines.ampacity_mva > 0))
    return np.where(snapshots.is_state, after[:, snapshots.hour], normal[:, snapshots.hour])


def largest_flow_mva(model: Model) -> np.ndarray:
    """The limit, or for an unlimited branch more than it could ever carry."""
    grid = model.grid
    lower, upper = model["output"].bounds
    demand = (
        np.hypot(grid.load_mw, grid.load_mvar).sum(axis=0).max()
        + np.hypot(grid.shunt_mw, grid.shunt_mvar).sum()
    )
    demand += np.minimum(upper.sum(axis=0), -lower.sum(axis=0)).max(initial=0.0)
    circulating = (
        (np.abs(grid.shift) + np.abs(1 - grid.tap)) / np.abs(grid.x) + np.abs(grid.b)
    ).sum() * grid.base_mva
    # Around a series capacitor, a loop can carry more than all that is injected.
    return np.minimum(
        current_limit_mva(model), (2.0 if (grid.x > 0).all() else 20.0) * (demand + circulating) + 1.0
    )


def add_currents(model: Model) -> None:
    """Nick (6n), Sheikh (60)-(61): currents, in MVA at nominal voltage, within their limits.

    Under `dc` the flow's own bounds are the limit, so only a heat balance needs a current.
    """
    grid, lines, limit = model.grid, model.lines, current_limit_mva(model)
    is_ac = model.settings.network == "ac"
    rows = np.flatnonzero(np.isfinite(limit).any(axis=1)) if is_ac else lines.rows
    if not len(rows):
        return

    def size_of(flow_name: str, name: str) -> cp.Variable:
        flow, size = model[flow_name][rows], model.network(name, rows, watched=True)
        model.require(name, cp.vstack([flow - size, -flow - size]) <= 0)
        return size

    if not is_ac:
        size_of("flow", "current")
        return
    real, reactive = size_of("flow", "flow_size"), size_of("reactive_flow", "reactive_flow_size")
    limit *= np.minimum(grid.tap, 1.0)[:, None]  # the from end carries the series current divided by the tap
    current = model.network("current", rows, 0.0, limit[rows], watched=True)
    # |S| / V, with 1 / V expanded where it matters: at the rating.
    rating = np.where(np.isfinite(limit), limit, 0.0)
    if is_thermal(model):
        rating[lines.rows] = lines.dynamic_mva[lines.rows][:, model.snapshots.hour]
    middle = (sparse.diags_array(grid.tap**-2.0) @ grid.at_from.T + grid.at_to.T).tocsr()[rows] / 2
    carried = current + times(rating[rows] / 2, middle @ model["voltage_squared"] / grid.base_mva - 1)
    identity = sparse.eye_array(len(rows))
    cos, sin, every = (
        sparse.kron(np.round(f, 12)[:, None], identity)
        for f in (np.cos(_FACETS), np.sin(_FACETS), np.ones(6))
    )
    model.require("apparent_power", cos @ real + sin @ reactive <= every @ carried)
