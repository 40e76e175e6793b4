"""A study's overhead lines: their conductors, weather, ratings and temperatures."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scuc_core.errors import InputError
from scuc_core.physics.heat import Span
from scuc_core.study import Branch, Conductor, Study
from scuc_core.study.hourly import station
from scuc_core.study.weather import CATALOGUE


@dataclass(frozen=True)
class Lines:
    """Ratings of every branch, and the heat balance of those that have one.

    Currents and limits are in MVA at nominal voltage; an unlimited branch has infinity. A branch has
    a heat balance if it is an overhead line in service with a voltage level and a rating or a conductor,
    and the study has weather. `rows` lists those branches; the fields below it have a row for each.
    """

    study: Study
    amps_per_mva: np.ndarray
    """At each branch's from end; NaN without a voltage level."""
    static_mva: np.ndarray
    emergency_mva: np.ndarray
    terminal_mva: np.ndarray
    rows: np.ndarray
    conductors: tuple[Conductor, ...]
    conductor_amps_per_mva: np.ndarray
    """Amperes in one conductor of the bundle, after any scaling to the case's limit."""
    max_temperature_c: np.ndarray
    span: Span

    @classmethod
    def of(cls, study: Study) -> Lines:
        """Choose conductors and lay each line's weather out by hour."""
        kv = {bus.name: bus.base_kv or np.nan for bus in study.buses}
        amps_per_mva = np.array([1e3 / (np.sqrt(3) * kv[branch.from_bus]) for branch in study.branches])
        static = np.array([branch.rating_mva or np.inf for branch in study.branches])
        rows, conductors, conductor_amps = [], [], []
        static_amps: dict[tuple[str | None, float, float], np.ndarray] = {}
        named = study.all_conductors()
        for row, branch in enumerate(study.branches):
            if branch.kind != "line" or not branch.in_service or np.isnan(amps_per_mva[row]):
                continue
            if not (branch.conductor or branch.rating_mva):
                continue
            choices = (named[branch.conductor],) if branch.conductor else CATALOGUE
            key = (branch.conductor, branch.max_temperature_c, branch.elevation_m)
            if key not in static_amps:
                static_amps[key] = _static_amps(study, branch, choices)
            amps, per_mva, nearest = static_amps[key], amps_per_mva[row] / branch.bundle, 0
            if branch.conductor:
                static[row] = branch.rating_mva or amps[0] / per_mva
            else:
                nearest = int(np.argmin(np.abs(np.log(amps / (static[row] * per_mva)))))
                per_mva = amps[nearest] / static[row]
            if study.weather:
                rows.append(row)
                conductors.append(choices[nearest])
                conductor_amps.append(per_mva)
        lines = [study.branches[row] for row in rows]
        terminal = np.array([branch.terminal_limit_mva or np.inf for branch in study.branches])
        emergency = np.maximum(static, [branch.emergency_rating_mva or 0.0 for branch in study.branches])
        return cls(
            study,
            amps_per_mva,
            np.minimum(static, terminal),
            np.minimum(emergency, terminal),
            terminal,
            np.array(rows, dtype=int),
            tuple(conductors),
            np.array(conductor_amps)[:, None],
            np.array([line.max_temperature_c for line in lines])[:, None],
            _span(study, lines, conductors),
        )

    @cached_property
    def ampacity_mva(self) -> np.ndarray:
        """Each hour's steady-state rating of the lines in `rows`, before any terminal cap."""
        return self.span.ampacity(self.max_temperature_c) / self.conductor_amps_per_mva

    @cached_property
    def dynamic_mva(self) -> np.ndarray:
        """Every branch's rating by hour: the weather's where it has a heat balance, else the static one."""
        rating = np.repeat(self.static_mva[:, None], self.study.hours, axis=1)
        rating[self.rows] = np.minimum(self.ampacity_mva, self.terminal_mva[self.rows, None])
        return rating

    def limit_mva(self, after_contingency: bool = False) -> np.ndarray:
        """The current limits by hour under the study's rating.

        Under `thermal`, a line with a heat balance has only its terminal cap: temperature limits it.
        """
        static = self.emergency_mva if after_contingency else self.static_mva
        limit = np.repeat(static[:, None], self.study.hours, axis=1)
        if self.study.settings.rating == "ampacity":
            limit[self.rows] = self.dynamic_mva[self.rows]
        elif self.study.settings.rating == "thermal":
            limit[self.rows] = self.terminal_mva[self.rows, None]
        return limit

    @cached_property
    def initial_temperature_c(self) -> np.ndarray:
        """As stated, or NaN for a line that starts steady."""
        return np.array([self.study.branches[row].initial_temperature_c for row in self.rows], dtype=float)

    def replay(self, current_mva: np.ndarray, steps_per_hour: int = 60) -> np.ndarray:
        """Temperatures by the nonlinear heat balance, from every branch's current by hour.

        Has a column for 00:00 and for the end of each step. All hours advance at once from guessed
        starts, which settle in a few sweeps because a conductor forgets within an hour or two.
        """
        amps = current_mva[self.rows] * self.conductor_amps_per_mva
        ends = self.span.steady_temperature(amps)
        first = np.where(np.isnan(self.initial_temperature_c), ends[:, 0], self.initial_temperature_c)
        for _ in range(self.study.hours):
            trace = [np.column_stack([first, ends[:, :-1]])]
            for _ in range(steps_per_hour):
                trace.append(self.span.advance(trace[-1], amps, 60 / steps_per_hour))
            moved, ends = np.abs(trace[-1] - ends).max(initial=0.0), trace[-1]
            if moved < 5e-3:
                break
        by_step = np.stack(trace[1:], axis=2).reshape(len(self.rows), self.study.hours * steps_per_hour)
        return np.column_stack([first, by_step])


def _static_amps(study: Study, branch: Branch, conductors: tuple[Conductor, ...]) -> np.ndarray:
    settings = study.settings
    span = Span.of(
        conductors,
        settings.static_air_temperature_c,
        settings.static_wind_speed_m_s,
        irradiance_w_m2=settings.static_irradiance_w_m2,
        elevation_m=branch.elevation_m,
    )
    amps = span.ampacity(branch.max_temperature_c)[:, 0]
    if not amps.all():
        raise InputError(
            f"branches '{branch.name}': max_temperature_c ({branch.max_temperature_c:g}) is reached with no "
            "current at all in the weather behind static ratings; raise it, or lower static_air_temperature_c"
        )
    return amps


def _span(study: Study, lines: list[Branch], conductors: list[Conductor]) -> Span:
    air, wind, angle, sun = np.zeros((4, len(lines), study.hours))
    for row, line in enumerate(lines):
        weather = station(study, line.station)
        air[row] = np.add(weather.air_temperature_c, line.air_offset_c)
        wind[row] = np.multiply(weather.wind_speed_m_s, line.wind_factor)
        sun[row] = np.multiply(weather.irradiance_w_m2, line.sun_factor)
        direction = np.array(weather.wind_direction_deg, dtype=float)
        if line.azimuth_deg is None:
            angle[row] = study.settings.assumed_wind_angle_deg
        else:
            angle[row] = 90.0 - np.abs((direction - line.azimuth_deg) % 180.0 - 90.0)
        angle[row, np.isnan(direction)] = 0.0
    return Span.of(conductors, air, wind, angle, sun, np.array([line.elevation_m for line in lines])[:, None])
