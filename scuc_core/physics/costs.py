"""Units' cost curves, true and piecewise."""

from __future__ import annotations

from typing import Any

import numpy as np

from scuc_core.study import Unit


def production_cost(unit: Unit, p_mw: Any) -> Any:
    """Dollars for an hour on at that output."""
    if not unit.cost_points:
        return unit.cost_per_hour + unit.cost_per_mwh * p_mw + unit.cost_per_mw2h * np.square(p_mw)
    mw, cost = np.array(unit.cost_points).T
    if len(mw) == 1:
        return cost[0] + 0.0 * p_mw
    piece = np.clip(np.searchsorted(mw, p_mw) - 1, 0, len(mw) - 2)
    return cost[piece] + (np.diff(cost) / np.diff(mw))[piece] * (p_mw - mw[piece])


def breakpoints_mw(unit: Unit, segments: int) -> np.ndarray:
    """Where the chords of the cost curve meet, from minimum to maximum output."""
    if unit.cost_points:
        inner = [mw for mw, _ in unit.cost_points if unit.min_mw + 1e-9 < mw < unit.max_mw - 1e-9]
        return np.array([unit.min_mw, *inner, unit.max_mw])
    return np.linspace(unit.min_mw, unit.max_mw, (segments if unit.cost_per_mw2h else 1) + 1)


def start_cost(unit: Unit, hours_off: float) -> float:
    """Dollars for a start after so long off."""
    return max([unit.startup_cost, *(t.cost for t in unit.cold_starts if hours_off >= t.after_hours_off)])
