"""Which units run: the three-binary logic, minimum times, and the cost of starting and stopping."""

from __future__ import annotations

import numpy as np

from scuc_core.model.model import Level, Model, window_sum
from scuc_core.physics.grid import field
from scuc_core.study import Unit, UnitPlan


def add_commitment(model: Model) -> None:
    """Sheikh (50)-(52)."""
    units, count = model.study.units, len(model.study.units)
    available = model.grid.source_available[:count]
    plans = {plan.unit: plan for plan in model.study.plans}
    lower, upper = np.stack(
        [_fixed_hours(unit, available[row], plans.get(unit.name)) for row, unit in enumerate(units)], axis=1
    )
    is_on = model.hourly("is_on", count, Level.COMMITMENT, lower, upper, integer=True)
    starts = model.hourly("starts", count, Level.COMMITMENT, 0, 1, integer=True)
    stops = model.hourly("stops", count, Level.COMMITMENT, 0, 1, integer=True)

    model.require("unit_logic", is_on - model.previous(is_on, field(units, "initially_on")) == starts - stops)
    hour = np.arange(model.hours)
    since_outage = hour - np.maximum.accumulate(np.where(available, -model.hours, hour), axis=1)
    up_hours = np.maximum(np.minimum(field(units, "min_up_hours")[:, None], since_outage), 1)
    model.require("minimum_up_time", window_sum(starts, up_hours) <= is_on)
    model.require("minimum_down_time", window_sum(stops, field(units, "min_down_hours")) <= 1 - is_on)

    planned = np.zeros((count, model.hours))
    for plan in plans.values():
        row = model.grid.source_row[plan.unit]
        planned[row] = np.diff(np.array([units[row].initially_on, *plan.on], dtype=int))
    coldest = np.array(
        [unit.cold_starts[-1].cost if unit.cold_starts else unit.startup_cost for unit in units]
    )
    model.pay("start_up", coldest[:, None] * (planned <= 0), starts)
    model.pay("shut_down", field(units, "shutdown_cost")[:, None] * (available & (planned >= 0)), stops)
    _add_warm_starts(model, planned <= 0)


def _add_warm_starts(model: Model, is_paid: np.ndarray) -> None:
    """Every start pays the coldest cost, less a rebate for each tier that it beats."""
    tiers = [
        (
            row,
            tier.after_hours_off,
            tier.cost - (unit.cold_starts[index - 1].cost if index else unit.startup_cost),
        )
        for row, unit in enumerate(model.study.units)
        for index, tier in enumerate(unit.cold_starts)
    ]
    if not tiers:
        return
    rows, after_hours_off, rebate = (np.array(column) for column in zip(*tiers, strict=True))
    off_at_first = np.array(
        [np.inf if u.initially_on else u.initial_hours or np.inf for u in model.study.units]
    )
    warm_from_yesterday = off_at_first[rows, None] + np.arange(model.hours) < after_hours_off[:, None]
    is_warm = model.hourly("is_warm_start", len(tiers), Level.COMMITMENT)
    recent_stops = window_sum(model.previous(model["stops"][rows]), after_hours_off - 1)
    model.require("warm_start_is_a_start", is_warm <= model["starts"][rows])
    model.require("warm_start_follows_a_stop", is_warm <= recent_stops + warm_from_yesterday.astype(float))
    model.pay("warm_start", -rebate[:, None] * is_paid[rows], is_warm)


def _fixed_hours(unit: Unit, available: np.ndarray, plan: UnitPlan | None) -> np.ndarray:
    """Bounds on `is_on` from outages, yesterday, must-run and a kept plan."""
    hours = len(available)
    lower, upper = np.zeros(hours, dtype=bool), available.copy()
    so_far = unit.initial_hours or np.inf
    if unit.initially_on:
        too_high = (unit.initial_mw or -np.inf) > _or_inf(unit.shutdown_limit_mw) + 1e-9
        lower = np.logical_and.accumulate(available) & (
            np.arange(hours) < max(unit.min_up_hours - so_far, too_high)
        )
    else:
        upper &= np.arange(hours) >= unit.min_down_hours - so_far
    kept = plan is not None and plan.keep_commitment
    if unit.must_run or kept:
        wanted = plan.on if plan and kept else (True,) * hours
        was_on, hours_off = unit.initially_on, 0 if unit.initially_on else so_far
        for hour in range(hours):
            was_on = bool(wanted[hour] and available[hour] and (was_on or hours_off >= unit.min_down_hours))
            hours_off = 0 if was_on else hours_off + 1
            lower[hour] = upper[hour] = was_on
    return np.array([lower, upper], dtype=float)


def _or_inf(limit: float | None) -> float:
    return np.inf if limit is None else limit
