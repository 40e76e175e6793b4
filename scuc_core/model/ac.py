"""Sheikh's linearised AC network, in squared voltages w = V^2, which is the paper's 1 + 2 dV.

`flow` and `reactive_flow` are taken at the middle of a branch; half of each loss goes to each end.
"""

from __future__ import annotations

import cvxpy as cp
import numpy as np
from scipy import sparse

from scuc_core.model import topology
from scuc_core.model.balance import reactive_injection, real_injection
from scuc_core.model.model import Expression, Model, times
from scuc_core.model.ratings import largest_flow_mva
from scuc_core.physics.grid import field, selector


def voltage_limits_pu(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """Sheikh (67), widened after a loss."""
    margin = model.settings.contingency_voltage_margin_pu * model.snapshots.is_state
    return np.maximum(model.grid.min_vm[:, None] - margin, 0.1), model.grid.max_vm[:, None] + margin


def add_ac_network(model: Model) -> None:
    """Sheikh (35)-(36), solved for the angle and the voltage drop, and the balances (56)-(57)."""
    grid, base = model.grid, model.grid.base_mva
    low, high = (limit**2 for limit in voltage_limits_pu(model))
    squared = model.network("voltage_squared", grid.bus_count, base * low, base * high)
    real: Expression = times(grid.shunt_mw / base, squared) - real_injection(model)
    reactive: Expression = -times(grid.shunt_mvar / base, squared) - reactive_injection(model)
    if grid.branch_count:
        from_side = sparse.diags_array(grid.tap**-2.0) @ grid.at_from.T
        ends = from_side + grid.at_to.T
        # Room for the current limit to rise with voltage, and to spare: `ratings.py` holds the limit itself.
        most = largest_flow_mva(model) * np.maximum(1.0, 0.5 + ends @ high / 4) * 1.01
        flow = topology.flow_variable(model, "flow", most)
        reactive_flow = topology.flow_variable(model, "reactive_flow", most)
        angle_drop = times(grid.x, flow) - times(grid.r, reactive_flow)
        voltage_drop = times(grid.r, flow) + times(grid.x, reactive_flow)
        widest = 1.05 * np.hypot(grid.r, grid.x)[:, None] * most
        angle_m = voltage_m = np.zeros(0)
        if len(grid.switchable):
            angle_m = topology.angle_big_m(model, widest)
            spread = np.maximum(from_side @ high - low[grid.to_bus], high[grid.to_bus] - from_side @ low)
            voltage_m = base / 2 * spread[grid.switchable]
        across = grid.incidence @ topology.angle_variable(model) - grid.shift[:, None] * base
        model.require("angle_drop", across == angle_drop + topology.free_gap(model, "angle", angle_m))
        model.require(
            "voltage_drop",
            (from_side - grid.at_to.T) / 2 @ squared
            == voltage_drop + topology.free_gap(model, "voltage", voltage_m),
        )
        topology.add_closing_angle(model, angle_drop, widest)

        heat = _add_losses(model, angle_drop, most)
        halves = (grid.at_from + grid.at_to) / 2
        real += grid.incidence.T @ flow + halves @ sparse.diags_array(np.maximum(grid.r, 0)) @ heat
        reactive += (
            grid.incidence.T @ reactive_flow + halves @ sparse.diags_array(np.maximum(grid.x, 0)) @ heat
        )
        if grid.g.any() or grid.b.any():
            absent = _absent(model)
            real += times(ends.T @ grid.g / 2, squared) - base * ends.T @ times(grid.g / 2, absent)
            reactive -= times(ends.T @ grid.b / 2, squared) - base * ends.T @ times(grid.b / 2, absent)
    model.require("real_balance", real == 0)
    model.require("reactive_balance", reactive == 0)


def _add_losses(model: Model, angle_drop: Expression, most: np.ndarray) -> Expression:
    """Sheikh (37)-(46), (62)-(65): the squared angle, bounded from below by tangents.

    The angle is cut into blocks, each at the slope of one tangent. Returns angle^2 / |z|^2 in MW per pu
    of impedance: times r it is the real loss, times x the reactive one.
    """
    grid, count, tangents = model.grid, model.grid.branch_count, model.settings.loss_tangents
    touch = np.outer((np.arange(tangents + 1) / tangents) ** 1.5, _typical_flow_mva(model))
    edges = np.minimum(((touch[1:] + touch[:-1]) / 2)[:, :, None], 1.05 * most)
    width = np.diff(edges, axis=0, append=1.05 * most[None]).reshape(tangents * count, -1)
    branch = np.tile(np.arange(count), 2 * tangents)
    lossless = model.network("lossless_angle", count, -edges[0], edges[0])
    block = model.network("angle_block", branch, 0.0, np.vstack([width, width]), branch=(0, 0))
    owner = selector(branch, count).T
    direction = sparse.diags_array(np.repeat([1.0, -1.0], tangents * count))
    model.require(
        "angle_blocks",
        times(1 / np.hypot(grid.r, grid.x), angle_drop) == lossless + owner @ direction @ block,
    )
    if len(rows := grid.switchable):
        room = times(1.05 * most[rows], model["in_use"])
        model.require("losses_need_a_closed_line", owner.tocsr()[rows] @ block <= room)
    return owner @ sparse.diags_array(np.tile(2 * touch[1:].ravel() / grid.base_mva, 2)) @ block


def _typical_flow_mva(model: Model) -> np.ndarray:
    """Where the last tangent touches. It ignores the weather, so every rating has the same losses."""
    grid, study = model.grid, model.study
    peak = np.argmax(grid.load_mw.sum(axis=0))
    load = grid.load_mw[:, peak]
    size = [
        field(study.units, "max_mw"),
        field(study.renewables, "capacity_mw"),
        field(study.storage, "power_mw"),
    ]
    capacity = np.clip(np.concatenate(size), 0, max(load.sum(), 0))
    injection = grid.at_source @ (capacity * load.sum() / max(capacity.sum(), 1e-9)) - load
    closed = np.any(grid.closable, axis=1)
    flow = np.abs(closed * (grid.incidence @ grid.dc_angles(closed, injection)) / (grid.x * grid.tap))
    return np.minimum(1.3 * model.lines.static_mva, 2.5 * np.maximum(flow, flow.mean()) + 1e-3)


def _absent(model: Model) -> Expression:
    """1 for a branch that is open or lost. Its charging at 1 pu is then taken back."""
    grid = model.grid
    absent: Expression = cp.Constant(np.zeros((grid.branch_count, model.snapshots.count)))
    if len(rows := np.setdiff1d(topology.losable(model), grid.switchable)):
        absent += selector(rows, grid.branch_count).T @ model.network("is_lost", rows, 0, 0, branch=(1, 1))
    if len(grid.switchable):
        absent += selector(grid.switchable, grid.branch_count).T @ (1 - model["in_use"])
    return absent
