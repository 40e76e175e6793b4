"""Reserves: Khodaei's spinning and operating reserve, and Nick's priced contingency reserve."""

from __future__ import annotations

import cvxpy as cp
import numpy as np

from scuc_core.model.model import RESERVE_MINUTES, SLACK_WEIGHT, Expression, Level, Model, times
from scuc_core.model.production import above_minimum
from scuc_core.physics.grid import field


def add_system_reserve(model: Model) -> None:
    """Khodaei's section III-A: ten minutes of each running unit's ramp, and quick starts."""
    study, count = model.study, len(model.study.units)
    spinning: Expression = np.zeros(model.hours)
    quick: Expression = np.zeros(model.hours)
    if count:
        spinning = cp.sum(_headroom(model, "spinning"), axis=0)
        idle = model.grid.source_available[:count].astype(float) - model["is_on"]
        quick = field(study.units, "quick_start_mw") @ idle
    # Kept at 0, and only opened to explain a study that has no schedule.
    missing = model.hourly("missing_reserve", 2, Level.DISPATCH, 0.0, 0.0)
    model.pay("missing_reserve", SLACK_WEIGHT * model.settings.voll, missing)
    if study.spinning_reserve_mw:
        model.require("spinning_reserve", spinning + missing[0] >= np.array(study.spinning_reserve_mw))
    if study.operating_reserve_mw:
        model.require(
            "operating_reserve", spinning + quick + missing[1] >= np.array(study.operating_reserve_mw)
        )


def add_contingency_reserve(model: Model) -> None:
    """Nick (6i)-(6j), Sheikh (55). It shares a unit's headroom with spinning reserve."""
    units = model.study.units
    up = _headroom(model, "reserve_up")
    down = model.hourly("reserve_down", len(units), Level.DISPATCH, 0.0, reserve_limit_mw(model)[:, None])
    model.require("reserve_down_room", down <= above_minimum(model))
    model.pay("reserve_up", field(units, "reserve_up_cost")[:, None], up)
    model.pay("reserve_down", field(units, "reserve_down_cost")[:, None], down)


def reserve_limit_mw(model: Model) -> np.ndarray:
    """The most reserve that each unit can hold."""
    units = model.study.units
    span = field(units, "max_mw") - field(units, "min_mw")
    return np.minimum(RESERVE_MINUTES * field(units, "reserve_mw_per_min", np.inf), span)


def _headroom(model: Model, name: str) -> Expression:
    units, limit = model.study.units, reserve_limit_mw(model)
    span = field(units, "max_mw") - field(units, "min_mw")
    reserve = model.hourly(name, len(units), Level.DISPATCH, 0.0, limit[:, None])
    model.require(f"{name}_room", above_minimum(model) + reserve <= times(span, model["is_on"]))
    if len(slow := np.flatnonzero(limit < span)):
        model.require(f"{name}_rate", reserve[slow] <= times(limit[slow], model["is_on"][slow]))
    return reserve
