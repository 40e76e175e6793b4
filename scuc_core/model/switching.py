"""Breakers' positions: operations, minimum times and connectivity."""

from __future__ import annotations

import cvxpy as cp
import numpy as np
from scipy import sparse

from scuc_core.model.model import Level, Model, times, window_sum
from scuc_core.physics.grid import field


def add_switching(model: Model) -> None:
    """Sheikh (5), and under `counted` CMTS (20), (22)."""
    grid, settings, rows = model.grid, model.settings, model.grid.switchable
    breakers = tuple(grid.breakers[row] for row in rows)
    can_move = grid.branch_available[rows].astype(float)
    is_closed = model.hourly("is_closed", len(rows), Level.COMMITMENT, 0, 1, integer=True)
    closes = model.hourly("closes", len(rows), Level.COMMITMENT, 0, can_move)
    opens = model.hourly("opens", len(rows), Level.COMMITMENT, 0, can_move)
    life_left = field(breakers, "rated_operations") - field(breakers, "operations")
    operations = model.daily("operations", (len(rows), 1), np.minimum(life_left, model.hours)[:, None])

    model.require(
        "breaker_logic", is_closed - model.previous(is_closed, grid.initially_closed[rows]) == closes - opens
    )
    model.require("minimum_closed_time", window_sum(closes, field(breakers, "min_closed_hours")) <= is_closed)
    model.require("minimum_open_time", window_sum(opens, field(breakers, "min_open_hours")) <= 1 - is_closed)
    model.require("operation_count", operations == cp.sum(closes + opens, axis=1, keepdims=True))
    if settings.max_operations is not None:
        model.require("operation_cap", cp.sum(operations) <= settings.max_operations)
    if settings.switching == "counted":
        model.pay("operations", settings.operation_cost, operations)
    _add_connectivity(model)


def _add_connectivity(model: Model) -> None:
    """In place of Khodaei (12), which lets a group of buses split off.

    Lines that cannot open join the buses into groups. The first group of each island sends a token to
    every other group, and tokens pass only over closed lines.
    """
    grid, rows = model.grid, model.grid.switchable
    blocks, demands, known = [], [], {}
    for closable in grid.closable.T:
        if (key := closable.tobytes()) not in known:
            fixed = closable.copy()
            fixed[rows] = False
            group = grid.islands(fixed)
            others = np.setdiff1d(group, group[grid.references(closable)])
            arriving = (group[grid.to_bus[rows]] == others[:, None]).astype(float)
            known[key] = (arriving - (group[grid.from_bus[rows]] == others[:, None])) * closable[rows]
        blocks.append(sparse.csr_array(known[key]))
        demands.append(len(known[key]))
    if not any(demands):
        return
    tokens = model.hourly("tokens", len(rows), Level.COMMITMENT, -np.inf)
    capacity = times(np.array([demands]), model["is_closed"])
    model.require("connectivity", sparse.block_diag(blocks, format="csr") @ cp.vec(tokens, order="F") == 1)
    model.require("tokens_need_a_closed_line", cp.vstack([tokens - capacity, -tokens - capacity]) <= 0)
