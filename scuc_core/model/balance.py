"""What enters each bus in every snapshot: sources, corrective redispatch, load and shedding."""

from __future__ import annotations

import cvxpy as cp
import numpy as np

from scuc_core.model.model import SLACK_WEIGHT, Expression, Model, times
from scuc_core.physics.grid import field, selector

FREE = (-np.inf, np.inf)


def add_corrective_redispatch(model: Model) -> None:
    """Sheikh (55), Nick (6k)-(6l), (6s): after a loss, units move within the reserve bought."""
    study, states = model.study, model.snapshots.states
    count, units = len(study.sources), len(study.units)
    lower, upper = (bound[:, model.snapshots.hour[states]] for bound in model["output"].bounds)
    after = model.network("output_after", count, np.minimum(lower, 0), upper, snapshots=states, source=(0, 0))
    # What falls away for nothing: a lost source's output, and curtailment.
    least, most = np.zeros((2, count, 1))
    most[units:], least[units + len(study.renewables) :] = np.inf, -np.inf
    released = model.network("released", count, least, most, snapshots=states, source=FREE)
    moved: Expression = -released
    if units:
        can_trip = np.where(field(study.units, "min_mw") >= 0, np.inf, 0.0)[:, None]
        raised = model.network("raised", units, snapshots=states)
        lowered = model.network("lowered", units, snapshots=states)
        run_back = model.network("run_back", units, 0.0, can_trip, snapshots=states)
        unserved = model.network("run_back_paid", 1, snapshots=states)
        excused = model.network("run_back_excused", 1, 0.0, 0.0, snapshots=states, breaker=FREE)
        model.require("within_reserve_up", raised <= model.in_snapshots(model["reserve_up"], states))
        model.require("within_reserve_down", lowered <= model.in_snapshots(model["reserve_down"], states))
        model.require("run_back_is_paid", cp.sum(run_back, axis=0, keepdims=True) == unserved + excused)
        moved += selector(np.arange(units), count).T @ (raised - lowered - run_back)
    model.require("corrective_redispatch", after == model.in_snapshots(model["output"], states) + moved)
    if stores := len(study.storage):
        model.require(
            "store_only_backs_off", after[-stores:] <= model.in_snapshots(model["discharge"], states)
        )
        model.require("store_only_eases", after[-stores:] >= -model.in_snapshots(model["charge"], states))


def add_shedding(model: Model) -> None:
    """Shed load costs the value of lost load in normal operation and in every contingency."""
    grid, snapshots, voll = model.grid, model.snapshots, model.settings.voll
    shed = model.network("shed", grid.bus_count, 0.0, np.maximum(grid.load_mw, 0)[:, snapshots.hour])
    rows = grid.bus_count * (4 if model.settings.network == "ac" else 2)
    # With this slack every subproblem has a solution. No schedule may use it in normal operation.
    slack = model.network("imbalance", rows)
    model.pay("shedding", voll * ~snapshots.is_state, shed)
    model.pay("imbalance", SLACK_WEIGHT * voll * ~snapshots.is_state, slack)
    if len(snapshots.states):
        shortfall = model.network("shortfall", 1, snapshots=snapshots.states)
        total = (cp.sum(shed, axis=0, keepdims=True) + SLACK_WEIGHT * cp.sum(slack, axis=0, keepdims=True))[
            :, model.hours :
        ]
        model.require(
            "shortfall", shortfall == (total + model["run_back_paid"] if "run_back" in model else total)
        )
        model.pay("contingency_shedding", voll * ~snapshots.is_breaker[snapshots.states], shortfall)


def real_injection(model: Model) -> Expression:
    """MW into each bus from sources, less the load that is served."""
    grid, buses = model.grid, model.grid.bus_count
    output = (
        cp.hstack([model["output"], model["output_after"]]) if "output_after" in model else model["output"]
    )
    slack = model["imbalance"][:buses] - model["imbalance"][buses : 2 * buses]
    return grid.at_source @ output + model["shed"] + slack - grid.load_mw[:, model.snapshots.hour]


def add_reactive_output(model: Model) -> None:
    """Sheikh (49), Nick (6m)."""
    grid, snapshots, units = model.grid, model.snapshots, model.study.units
    available = grid.source_available[:, snapshots.hour]
    lower, upper = grid.min_mvar[:, None] * available, grid.max_mvar[:, None] * available
    lower[: len(units)], upper[: len(units)] = (
        np.minimum(lower[: len(units)], 0),
        np.maximum(upper[: len(units)], 0),
    )
    reactive = model.network("reactive_output", len(lower), lower, upper, source=(0, 0))
    if not units:
        return
    # A lost unit must be able to give 0, so after a loss the range always holds 0.
    least = np.where(snapshots.is_state, lower[: len(units)], grid.min_mvar[: len(units), None])
    most = np.where(snapshots.is_state, upper[: len(units)], grid.max_mvar[: len(units), None])
    is_on = model.in_snapshots(model["is_on"])
    model.require("reactive_minimum", reactive[: len(units)] >= times(least, is_on))
    model.require("reactive_maximum", reactive[: len(units)] <= times(most, is_on))
    price = field(units, "reactive_cost")
    if len(paid := np.flatnonzero(price)):
        size = model.network("reactive_size", paid, snapshots=snapshots.normal)
        normal = reactive[paid, : model.hours]
        model.require("reactive_size", cp.vstack([normal - size, -normal - size]) <= 0)
        model.pay("reactive", price[paid, None], size)


def reactive_injection(model: Model) -> Expression:
    """MVAr into each bus from sources, less the load that is served."""
    grid, buses, hour = model.grid, model.grid.bus_count, model.snapshots.hour
    slack = model["imbalance"][2 * buses : 3 * buses] - model["imbalance"][3 * buses :]
    served = grid.load_mvar[:, hour] - times(grid.mvar_per_mw_shed[:, hour], model["shed"])
    return grid.at_source @ model["reactive_output"] + slack - served
