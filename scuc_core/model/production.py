"""What each source produces: limits, ramps and the cost of energy."""

from __future__ import annotations

import cvxpy as cp
import numpy as np

from scuc_core.model.model import Expression, Level, Model, times, window_sum
from scuc_core.physics.costs import breakpoints_mw, production_cost
from scuc_core.physics.grid import field, selector
from scuc_core.study.hourly import renewable_range


def add_output(model: Model) -> None:
    """Every source's output. Wind and solar may be curtailed."""
    study = model.study
    least, most = renewable_range(study)
    by_hour = np.ones(model.hours)
    power = np.outer(field(study.storage, "power_mw"), by_hour)
    lower = np.vstack([np.outer(np.minimum(field(study.units, "min_mw"), 0), by_hour), least, -power])
    upper = np.vstack([np.outer(np.maximum(field(study.units, "max_mw"), 0), by_hour), most, power])
    available = model.grid.source_available
    output = model.hourly("output", len(lower), Level.DISPATCH, lower * available, upper * available)
    price = np.zeros(len(lower))
    price[len(study.units) : len(study.units) + len(least)] = field(study.renewables, "cost_per_mwh")
    model.pay("renewable_energy", price[:, None], output)


def above_minimum(model: Model) -> Expression:
    """Units' output above their minimum; 0 while off."""
    units = model.study.units
    return model["output"][: len(units)] - times(field(units, "min_mw"), model["is_on"])


def add_production_cost(model: Model) -> None:
    """Chords of each convex cost curve, filled from the cheapest. With them, Sheikh (48)."""
    units, limits = model.study.units, _Limits(model)
    points = [breakpoints_mw(unit, model.settings.cost_segments) for unit in units]
    costs = [production_cost(unit, mw) for unit, mw in zip(units, points, strict=True)]
    owner = np.repeat(np.arange(len(units)), [len(mw) - 1 for mw in points])
    width = np.concatenate([np.diff(mw) for mw in points])
    top = np.concatenate([mw[1:] - mw[0] for mw in points])
    slope = np.concatenate([np.diff(cost) for cost in costs]) / np.where(width > 0, width, 1.0)

    segment = model.hourly("segment_output", len(owner), Level.DISPATCH, 0.0, width[:, None])
    model.require("output_is_segments", above_minimum(model) == selector(owner, len(units)).T @ segment)
    beyond_start = np.clip(top - limits.start[owner], 0, width)
    beyond_stop = np.clip(top[:, None] - limits.stop_next[owner], 0, width[:, None])
    # A unit that may run for a single hour can start and stop at once, and is then held by the lower limit.
    beyond_stop = np.where(
        limits.brief[owner, None], np.maximum(beyond_stop - beyond_start[:, None], 0), beyond_stop
    )
    model.require(
        "segment_limit",
        segment
        <= times(width, model["is_on"][owner])
        - times(beyond_start, model["starts"][owner])
        - times(beyond_stop, model.following(model["stops"])[owner]),
    )
    is_paid = ~np.isin([unit.name for unit in units], [plan.unit for plan in model.study.plans])
    model.pay("minimum_output", (np.array([cost[0] for cost in costs]) * is_paid)[:, None], model["is_on"])
    model.pay("energy", (slope * is_paid[owner])[:, None], segment)


def add_ramps(model: Model) -> None:
    """Sheikh (53)-(54), on output above minimum, which is tighter."""
    units, limits = model.study.units, _Limits(model)
    is_on, starts, stops, above = model["is_on"], model["starts"], model["stops"], above_minimum(model)
    counts_reserve = model.settings.reserve_rule == "ramp" and "spinning" in model
    reach = above + model["spinning"] if counts_reserve else above
    before = field(units, "initial_mw") - field(units, "min_mw")
    was_on = field(units, "initially_on")

    rises = reach - model.previous(above, was_on * np.where(np.isnan(before), limits.span, before))
    allowed = times(limits.up, is_on) + times(limits.start - limits.up, starts)
    if len(slow := np.flatnonzero(limits.up < limits.span)):
        model.require("ramp_up", (rises - allowed)[slow] <= 0)
    falls = model.previous(above, was_on * np.nan_to_num(before)) - above
    allowed = times(limits.down, is_on - starts) + times(limits.stop, stops)
    if len(slow := np.flatnonzero(limits.down < limits.span)):
        model.require("ramp_down", (falls - allowed)[slow] <= 0)

    # After a start, output climbs one ramp an hour. The ramps imply this; stating it tightens the relaxation.
    uninterrupted = model.grid.source_available[: len(units)].all(axis=1)
    climb_hours = np.where(uninterrupted, np.maximum(field(units, "min_up_hours") - 1, 1), 1)
    lags = np.arange(model.hours)
    short = np.maximum((limits.span - limits.start)[:, None] - np.outer(limits.up, lags), 0) * (
        lags < climb_hours[:, None]
    )
    short_at_stop = limits.span[:, None] - (limits.stated_stop_next if counts_reserve else limits.stop_next)
    # A unit that may run for a single hour can start and stop at once, so each limit needs a row of its own.
    if len(rows := np.flatnonzero(limits.brief & short_at_stop.any(axis=1) & (short[:, 0] > 0))):
        ceiling = (
            times(limits.span, is_on)
            - times(np.maximum(short[:, :1] - short_at_stop, 0), starts)
            - times(short_at_stop, model.following(stops))
        )
        model.require("brief_stop_limit", (reach - ceiling)[rows] <= 0)
    short_at_stop = np.where(
        limits.brief[:, None], np.maximum(short_at_stop - short[:, :1], 0), short_at_stop
    )
    ceiling = (
        times(limits.span, is_on)
        - window_sum(starts, np.count_nonzero(short, axis=1), short)
        - times(short_at_stop, model.following(stops))
    )
    if len(rows := np.flatnonzero(short[:, 1:].any(axis=1) | counts_reserve)):
        model.require("start_and_stop_trajectory", (reach - ceiling)[rows] <= 0)


def add_plans(model: Model) -> None:
    """CMTS (3), (21): the price of moving away from a given schedule."""
    plans = model.study.plans
    rows = np.array([model.grid.source_row[plan.unit] for plan in plans])
    raised = model.hourly("above_plan", len(plans), Level.DISPATCH)
    lowered = model.hourly("below_plan", len(plans), Level.DISPATCH)
    model.require(
        "redispatch", model["output"][rows] == np.array([plan.p_mw for plan in plans]) + raised - lowered
    )
    price = np.concatenate([field(plans, "up_cost"), field(plans, "down_cost")])[:, None]
    model.pay(
        "redispatch", price * np.tile(model.grid.source_available[rows], (2, 1)), cp.vstack([raised, lowered])
    )


class _Limits:
    """Units' limits in MW above minimum, none larger than the span from minimum to maximum."""

    def __init__(self, model: Model) -> None:
        units = model.study.units
        least = field(units, "min_mw")
        self.span = field(units, "max_mw") - least
        self.up, self.down = (
            np.minimum(field(units, f"ramp_{way}_mw", np.inf), self.span) for way in ("up", "down")
        )
        self.start = np.minimum(field(units, "startup_limit_mw", np.inf) - least, self.span)
        stop = stated_stop = np.minimum(field(units, "shutdown_limit_mw", np.inf) - least, self.span)
        if model.settings.reserve_rule == "ramp":
            self.start, stop = np.minimum(self.start, self.up), np.minimum(stop, self.down)
        # An outage trips a unit from any output.
        available = model.grid.source_available[: len(units)]
        available_next = np.roll(available, -1, axis=1)
        self.stop = np.where(available, stop[:, None], self.span[:, None])
        self.stop_next = np.where(available_next, stop[:, None], self.span[:, None])
        self.stated_stop_next = np.where(available_next, stated_stop[:, None], self.span[:, None])
        self.brief = field(units, "min_up_hours") == 1
