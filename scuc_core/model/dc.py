"""The DC network, with MATPOWER's conventions; and no network at all."""

from __future__ import annotations

import cvxpy as cp
import numpy as np

from scuc_core.model import topology
from scuc_core.model.balance import real_injection
from scuc_core.model.model import Model, times
from scuc_core.model.ratings import largest_flow_mva


def add_dc_network(model: Model) -> None:
    """Khodaei (2)-(9)."""
    grid = model.grid
    most, reactance = largest_flow_mva(model), grid.x * grid.tap
    flow = topology.flow_variable(model, "flow", most)
    across = grid.incidence @ topology.angle_variable(model) - grid.shift[:, None] * grid.base_mva
    widest = np.abs(reactance)[:, None] * most
    big_m = topology.angle_big_m(model, widest) if len(grid.switchable) else np.zeros(0)
    model.require("angle_drop", across == times(reactance, flow) + topology.free_gap(model, "angle", big_m))
    model.require(
        "real_balance", grid.incidence.T @ flow + grid.shunt_mw[:, None] - real_injection(model) == 0
    )
    topology.add_closing_angle(model, times(reactance, flow), widest)


def add_copper_plate(model: Model) -> None:
    """Sheikh (74): one balance for the whole system, or one per bus where no branch joins them."""
    shortage = model.grid.shunt_mw[:, None] - real_injection(model)
    if model.settings.network == "none":
        shortage = cp.sum(shortage, axis=0, keepdims=True)
    model.require("real_balance", shortage == 0)
