"""Breaker wear in the objective: repair cost and expected energy not supplied."""

from __future__ import annotations

import cvxpy as cp
import numpy as np
from scipy import sparse

from scuc_core.model.model import SLACK_WEIGHT, Level, Model, times
from scuc_core.model.snapshots import breakers_at_risk
from scuc_core.physics.grid import field, selector
from scuc_core.physics.wear import failure_probability


def failure_table(model: Model) -> np.ndarray:
    """dl for each breaker at risk (rows) and each count of operations today (columns)."""
    counts = np.arange(model.hours + 1)
    breakers = [model.grid.breakers[row] for row in breakers_at_risk(model.grid)]
    return np.array([failure_probability(counts, breaker, model.settings) for breaker in breakers])


def add_reliability(model: Model) -> None:
    """Sheikh (4)-(16). The day's count is one-hot and the energy shed is split over the counts, so
    the product of probability and energy is exact."""
    grid, rows, chance = model.grid, breakers_at_risk(model.grid), failure_table(model)
    count, choices = chance.shape
    switches = np.isin(rows, grid.switchable)
    # Branching on 'at least j operations' halves the counts; branching on 'exactly j' would rule out one.
    at_least = model.daily("at_least_operations", (count, model.hours), switches[:, None], integer=True)
    is_count = model.daily("is_operation_count", (count, choices), 1.0)
    padded = cp.hstack([np.ones((count, 1)), at_least, np.zeros((count, 1))])
    model.require("one_hot_count", is_count == padded[:, :-1] - padded[:, 1:])
    if switches.any():
        own = np.flatnonzero(switches)
        model.require(
            "count_is_operations", cp.sum(at_least[own], axis=1, keepdims=True) == model["operations"]
        )
        initial = grid.initially_closed[grid.switchable].astype(float)
        has_moved = times(1 - 2 * initial, model["is_closed"]) + initial[:, None]
        model.require("moving_is_an_operation", has_moved <= at_least[own, :1] @ np.ones((1, model.hours)))
        model.require("odd_count_ends_moved", is_count[own] @ (np.arange(choices) % 2.0) == has_moved[:, -1])

    shed = model.hourly("shed_if_failed", count, Level.DISPATCH)
    split = model.daily("shed_by_count", (count, choices))
    unbalanced = (
        np.abs(grid.shunt_mw).sum() + np.abs(grid.shunt_mvar).sum() + np.abs(grid.b).sum() * grid.base_mva
    )
    most = np.abs(grid.load_mw).sum() + SLACK_WEIGHT * unbalanced * model.hours * (model.grid.bridges.any())
    model.require("shed_is_split", cp.sum(split, axis=1) == cp.sum(shed, axis=1))
    model.require("shed_goes_to_the_count", split <= most * is_count)
    breakers = tuple(grid.breakers[row] for row in rows)
    model.pay("breaker_repair", chance * field(breakers, "repair_cost")[:, None], is_count)
    model.pay("eens", chance * model.settings.voll, split)


def add_shed_if_failed(model: Model) -> None:
    """S in Sheikh (4): what the state with the breaker's line lost cannot serve."""
    rows = breakers_at_risk(model.grid)
    states = [(state, loss) for state, loss in enumerate(model.snapshots.losses) if loss.kind == "breaker"]
    entry = np.array([np.searchsorted(rows, loss.branches[0]) + len(rows) * loss.hour for _, loss in states])
    pick: sparse.csr_array = selector(entry, len(rows) * model.hours)
    shortfall = model["shortfall"][0, [state for state, _ in states]]
    model.require("shed_if_failed", pick @ cp.vec(model["shed_if_failed"], order="F") >= shortfall)
