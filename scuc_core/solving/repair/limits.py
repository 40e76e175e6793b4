"""How near some points are to their limits, by the true currents and the nonlinear heat balance."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scuc_core.model.ratings import is_thermal
from scuc_core.physics.grid import field
from scuc_core.solving.formulation import Formulation
from scuc_core.solving.repair.points import Points

# Each is a small part of what the independent check allows.
_CURRENT_SHARE, _TEMPERATURE_C, _ANGLE = 5e-4, 0.03, 2e-4
_STEPS_PER_HOUR = 10


@dataclass(frozen=True)
class Stress:
    """Arrays have a column per snapshot. Temperatures have a row per line with a heat balance."""

    current_mva: np.ndarray
    limit_mva: np.ndarray
    loading: np.ndarray
    """Against the steady rating."""
    end_c: np.ndarray
    """At the end of the hour, or of `contingency_minutes` after a loss."""
    limit_c: np.ndarray
    holds: np.ndarray


class Limits:
    """Keeps `on_the_hour`: each line's temperature at 00:00 and at the end of every hour."""

    def __init__(self, formulation: Formulation, normal: Points) -> None:
        self.formulation, self.lines = formulation, formulation.lines
        self.is_thermal = is_thermal(formulation.model)
        self._limit = np.stack([self.lines.limit_mva(), self.lines.limit_mva(after_contingency=True)])
        self._steady = self._limit.copy()
        self.on_the_hour = np.zeros((0, formulation.hours + 1))
        if self.is_thermal:
            self._steady[:, self.lines.rows] = self.lines.dynamic_mva[self.lines.rows]
            self.on_the_hour = np.column_stack(
                [formulation.model.heat.initial_c, formulation.model.heat.idle_c]
            )
        self.angle_limit = np.full(normal.closed.shape, np.inf)
        """By branch and hour, where a breaker closes."""
        grid = formulation.grid
        self._widest = np.radians(field(grid.breakers, "max_closing_angle_deg", np.inf))
        closes = normal.closed[:, 1:] & ~normal.closed[:, :-1] & grid.branch_available[:, :-1]
        hours = slice(None, -1) if formulation.settings.closing_angle == "open" else slice(1, None)
        self.angle_limit[:, hours] = np.where(closes, self._widest[:, None], np.inf)

    def hold_corrective_closing(self, hour: int, closes: np.ndarray) -> None:
        """A line that closes after a loss does so across its angle in normal operation."""
        self.angle_limit[closes, hour] = self._widest[closes]

    def across(self, points: Points) -> np.ndarray:
        """The angle across each branch."""
        grid = self.formulation.grid
        return grid.incidence @ points.angle - grid.shift[:, None]

    def stress(self, points: Points, current_mva: np.ndarray) -> Stress:
        """Points in normal operation come first, for consecutive hours, and update `on_the_hour`."""
        is_state = points.is_state
        limit = self._limit[1 * is_state, :, points.hour].T
        loading = current_mva / np.maximum(self._steady[1 * is_state, :, points.hour].T, 1e-6)
        holds = (current_mva <= limit * (1 + _CURRENT_SHARE) + 1e-3).all(axis=0)
        holds &= is_state | (np.abs(self.across(points)) <= self.angle_limit[:, points.hour] + _ANGLE).all(
            axis=0
        )
        end_c, limit_c = np.zeros((2, len(self.on_the_hour), len(points)))
        if self.is_thermal:
            amps = current_mva[self.lines.rows] * self.lines.conductor_amps_per_mva
            for columns, warm in ((~is_state, self._through_hours), (is_state, self._after_losses)):
                if columns.any():
                    end_c[:, columns], limit_c[:, columns] = warm(points.hour[columns], amps[:, columns])
            holds &= (end_c <= limit_c + _TEMPERATURE_C).all(axis=0)
        return Stress(current_mva, limit, loading, end_c, limit_c, holds)

    def _through_hours(self, hours: np.ndarray, amps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        span, trace = self.lines.span[:, hours], self.on_the_hour
        steady = self.formulation.model.heat.starts_steady & (hours[0] == 0)
        if steady.any():
            trace[steady, 0] = span[steady, 0].steady_temperature(amps[steady, 0])
        for _ in hours:
            before, trace[:, hours + 1] = (
                trace[:, hours + 1],
                span.advance(trace[:, hours], amps, 60, _STEPS_PER_HOUR),
            )
            if np.abs(trace[:, hours + 1] - before).max() < 0.02:
                break
        return trace[:, hours + 1], self._limit_c(hours, trace[:, hours], 60.0)

    def _after_losses(self, hours: np.ndarray, amps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        minutes = self.formulation.settings.contingency_minutes
        start = np.maximum(self.on_the_hour[:, hours], self.on_the_hour[:, hours + 1])
        end_c = start.copy()
        # Below its steady rating, a line that starts within its limit stays there.
        steady = self.lines.ampacity_mva[:, hours] * self.lines.conductor_amps_per_mva
        line, at = np.nonzero((amps > 0.6 * steady) | (start > self.lines.max_temperature_c))
        end_c[line, at] = self.lines.span[line, hours[at]].advance(
            start[line, at], amps[line, at], minutes, 3 + int(minutes // 6)
        )
        return end_c, self._limit_c(hours, start, minutes)

    def _limit_c(self, hours: np.ndarray, start_c: np.ndarray, minutes: float) -> np.ndarray:
        """Where the weather alone passes the limit, a line may be as hot as it would be with no current."""
        limit = np.repeat(self.lines.max_temperature_c, len(hours), axis=1)
        line, at = np.nonzero((self.lines.ampacity_mva[:, hours] == 0) | (start_c > limit + 1.0))
        if len(line):
            idle = self.lines.span[line, hours[at]].advance(start_c[line, at], 0.0, minutes, _STEPS_PER_HOUR)
            limit[line, at] = np.maximum(limit[line, at], idle)
        return limit
