"""The heat balance made linear in temperature and in squared current."""

from __future__ import annotations

import numpy as np

from scuc_core.physics.lines import Lines


class LinearHeat:
    """Resistance is taken at the temperature limit, and cooling as the chord from the air to that limit.

    With constant weather and current a step of any length is then exact:
    T' = a T + (1 - a)(Ta + (R I^2 + qs) / h), with a = exp(-h dt / mCp).
    Arrays have a row per line of `lines.rows` and a column per hour; currents are in MVA.
    """

    def __init__(self, lines: Lines) -> None:
        span = lines.span
        self.top_c = np.maximum(lines.max_temperature_c, span.air_c + 1.0)
        self.slope = span.cooling(self.top_c) / (self.top_c - span.air_c)
        self.capacity = span.heat_capacity((self.top_c + span.air_c) / 2)
        self.joule_per_mva2 = span.joule(self.top_c, lines.conductor_amps_per_mva)
        self.rise_per_mva2 = self.joule_per_mva2 / self.slope
        self.idle_c = span.air_c + span.solar() / self.slope
        self.starts_steady = np.isnan(lines.initial_temperature_c)
        self.initial_c = np.nan_to_num(lines.initial_temperature_c)
        self.hour_memory = self.memory(60.0)
        self.hour_memory[self.starts_steady, 0] = 0.0
        self.fault_memory = self.memory(lines.study.settings.contingency_minutes)

        coolest = [self.initial_c]
        for memory, idle in zip(self.hour_memory.T, self.idle_c.T, strict=True):
            coolest.append(memory * coolest[-1] + (1 - memory) * idle)
        self.coolest_c = np.column_stack(coolest[1:])
        """At the end of each hour, if the line never carries any current."""
        self.coolest_start_c = np.column_stack(coolest[:-1])
        self.coolest_start_c[self.starts_steady, 0] = self.coolest_c[self.starts_steady, 0]
        self.limit_c = np.maximum(lines.max_temperature_c, self.coolest_c + 1e-6)

    def memory(self, minutes: float) -> np.ndarray:
        """a: the share of its starting temperature that a conductor keeps."""
        memory = np.exp(-self.slope * 60.0 * minutes / self.capacity)
        return np.where(memory < 1e-6, 0.0, memory)

    def current_for(self, start_c: np.ndarray, memory: np.ndarray, end_c: np.ndarray) -> np.ndarray:
        """The current that takes a conductor from one temperature to another."""
        steady_c = (end_c - memory * start_c) / (1 - memory)
        return np.sqrt(np.maximum(steady_c - self.idle_c, 0.0) / self.rise_per_mva2)
