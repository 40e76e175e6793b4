"""What keeps a source below its capacity, the network aside."""

from __future__ import annotations

import numpy as np

from scuc_core.physics.costs import production_cost
from scuc_core.physics.grid import field
from scuc_core.results.result import Result
from scuc_core.results.schedule import Schedule
from scuc_core.study import Storage, Unit

Reason = tuple[str, str]
"""What follows the name of one source, and of several."""

_NEAR_MW = 0.02


class Holds:
    """Reads a schedule source by source."""

    def __init__(self, result: Result, schedule: Schedule) -> None:
        self._study, self._schedule, self._available = result.study, schedule, result._grid.source_available
        capacity, self._stored_mwh = (
            result.units[name].to_numpy(dtype=float).reshape(self._study.hours, -1).T
            for name in ("available_mw", "stored_mwh")
        )
        spare = capacity - schedule.p_mw
        self.spare_mw = np.where(spare > _NEAR_MW, spare, 0.0)
        units, count = self._study.units, len(self._study.units)
        on = schedule.on[:count]
        self._spinning = (
            np.minimum(spare[:count], 10 * field(units, "reserve_mw_per_min", np.inf)[:, None]) * on
        )
        quick = field(units, "quick_start_mw") @ (self._available[:count] & ~on)
        self._reserve_binds = np.zeros(self._study.hours, dtype=bool)
        for needed, extra in (
            (self._study.spinning_reserve_mw, 0.0),
            (self._study.operating_reserve_mw, quick),
        ):
            if needed is not None:
                self._reserve_binds |= self._spinning.sum(axis=0) + extra <= np.array(needed) + _NEAR_MW

    def reason(self, row: int, hour: int) -> Reason | None:
        """Why a source with power to spare gives no more, or None if nothing of its own holds it."""
        source = self._study.sources[row]
        if isinstance(source, Unit):
            return (
                self._running(source, row, hour)
                if self._schedule.on[row, hour]
                else self._off(source, row, hour)
            )
        if isinstance(source, Storage):
            final = source.initial_mwh if source.final_mwh is None else source.final_mwh
            later = self._stored_mwh[row, hour:]
            if later.min() <= _NEAR_MW or later[-1] <= final + _NEAR_MW:
                return "has no stored energy to spare", "have no stored energy to spare"
        return None

    def _off(self, unit: Unit, row: int, hour: int) -> Reason | None:
        if any(p.unit == unit.name and p.keep_commitment and not p.on[hour] for p in self._study.plans):
            return "is kept off by its plan", "are kept off by their plans"
        earlier = np.flatnonzero(self._schedule.on[row, :hour])
        before = 0 if unit.initially_on else unit.initial_hours or np.inf
        hours_off = hour - 1 - earlier[-1] if len(earlier) else hour + before
        if 0 < hours_off < unit.min_down_hours:
            return "is held off by its minimum down time", "are held off by their minimum down times"
        return None

    def _running(self, unit: Unit, row: int, hour: int) -> Reason | None:
        on, p_mw = self._schedule.on[row], self._schedule.p_mw[row]

        def reaches(value: float, limit: float | None) -> bool:
            return limit is not None and value >= limit - _NEAR_MW

        was_on, was_mw = (on[hour - 1], p_mw[hour - 1]) if hour else (unit.initially_on, unit.initial_mw)
        if not was_on and reaches(p_mw[hour], unit.startup_limit_mw):
            return "is at its start-up limit", "are at their start-up limits"
        if was_on and was_mw is not None and reaches(p_mw[hour] - was_mw, unit.ramp_up_mw):
            return "cannot ramp up any faster", "cannot ramp up any faster"
        if hour + 1 < len(on) and self._available[row, hour + 1]:
            if not on[hour + 1] and reaches(p_mw[hour], unit.shutdown_limit_mw):
                return "is at its shut-down limit", "are at their shut-down limits"
            if on[hour + 1] and reaches(p_mw[hour] - p_mw[hour + 1], unit.ramp_down_mw):
                return "must ramp down for the next hour", "must ramp down for the next hour"
        spare = self.spare_mw[row, hour]
        if self._reserve_binds[hour] and reaches(self._spinning[row, hour], spare):
            return "must hold the required reserve", "must hold the required reserve"
        if reaches(self._schedule.reserve_up_mw[row, hour], spare) and self._schedule.states:
            return "holds reserve for a contingency", "hold reserve for a contingency"
        if (
            production_cost(unit, p_mw[hour] + 1.0) - production_cost(unit, p_mw[hour])
            >= self._study.settings.voll
        ):
            return "costs more than the lost load", "cost more than the lost load"
        return None
