"""The nonlinear IEEE 738 heat balance from linerate's equations, and the ratings that follow from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from linerate.equations import dimensionless, heat_capacity, joule_heating, radiative_cooling, solar_heating
from linerate.equations.ieee738 import convective_cooling as ieee738

from scuc_core.study import Branch, Conductor, Study
from scuc_core.study.hourly import station
from scuc_core.study.weather import CATALOGUE
from scuc_core.verify.system import System, column

_HOTTEST_C = 1500.0
_MAX_REYNOLDS = 50_000.0
_STEPS = 8


class Conductors:
    """Conductors, one to a row, in the weather of each column. Currents are amperes in one conductor."""

    def __init__(
        self,
        kinds: Sequence[Conductor],
        air_c: Any,
        wind_m_s: Any,
        attack_deg: Any,
        sun_w_m2: Any,
        elevation_m: Any,
    ) -> None:
        self._diameter_m, self._emissivity = column(kinds, "diameter_mm") / 1e3, column(kinds, "emissivity")
        self._ohms_per_m = column(kinds, "r25_ohm_km") / 1e3, column(kinds, "r75_ohm_km") / 1e3
        self._aluminium_kg, self._steel_kg = column(kinds, "aluminium_kg_m"), column(kinds, "steel_kg_m")
        self._air_c, self._wind_m_s, self._elevation_m = air_c, wind_m_s, elevation_m
        self._direction_factor = ieee738.compute_wind_direction_factor(np.radians(attack_deg))
        self._solar = solar_heating.compute_solar_heating(
            column(kinds, "absorptivity"), sun_w_m2, self._diameter_m
        )

    def ampacity(self, max_c: Any) -> np.ndarray:
        """The steady current at that temperature, or 0."""
        return np.sqrt(np.maximum(-self._heating(max_c, 0.0), 0.0) / self._resistance(max_c))

    def steady(self, amps: Any) -> np.ndarray:
        """The temperature at which heating and cooling match."""
        below, step = self._air_c + 0.0 * self._solar, (_HOTTEST_C - self._air_c) / 2
        for _ in range(26):
            below, step = below + step * (self._heating(below + step, amps) > 0), step / 2
        return below + step

    def after(
        self, start_c: np.ndarray, amps: Any, minutes: float, steady_c: np.ndarray | None = None
    ) -> np.ndarray:
        """The temperature after some minutes at a constant current.

        The distance to the steady temperature decays at a rate that changes only slowly, so the midpoint
        rule is applied to its logarithm. That is stable however short the time constant.
        """
        steady_c = self.steady(amps) if steady_c is None else steady_c

        def decay_rate(distance: np.ndarray) -> np.ndarray:
            distance = np.copysign(np.maximum(np.abs(distance), 0.01), distance)
            warming = self._heating(steady_c + distance, amps) / self._capacity(steady_c + distance)
            return np.maximum(-warming / distance, 0.0)

        distance = start_c - steady_c
        # The rate changes most at first, so the steps start short.
        for seconds in np.diff(60.0 * minutes * np.linspace(0.0, 1.0, _STEPS + 1) ** 2):
            halfway = distance * np.exp(-decay_rate(distance) * seconds / 2)
            distance = distance * np.exp(-decay_rate(halfway) * seconds)
        return steady_c + distance

    def replay(self, amps: np.ndarray, initial_c: np.ndarray) -> np.ndarray:
        """Temperatures at 00:00 and at each hour's end. A line whose `initial_c` is NaN starts steady."""
        ends = steady_c = self.steady(amps)
        first = np.where(np.isnan(initial_c), steady_c[:, :1], initial_c)
        for _ in range(amps.shape[1]):
            earlier, ends = ends, self.after(np.hstack([first, ends[:, :-1]]), amps, 60.0, steady_c)
            if np.abs(ends - earlier).max() < 0.01:
                break
        return np.hstack([first, ends])

    def _resistance(self, temperature_c: Any) -> np.ndarray:
        return joule_heating.compute_resistance(temperature_c, 25.0, 75.0, *self._ohms_per_m)

    def _capacity(self, temperature_c: np.ndarray) -> np.ndarray:
        """With the specific heats of CIGRE TB 601."""
        per_metre = heat_capacity.calculate_heat_capacity_per_unit_length
        aluminium = per_metre(self._aluminium_kg, 897.0, 3.8e-4, temperature_c)
        return aluminium + per_metre(self._steel_kg, 481.0, 1.0e-4, temperature_c)

    def _heating(self, temperature_c: Any, amps: Any) -> np.ndarray:
        """Net W/m."""
        air_c, diameter_m = self._air_c, self._diameter_m
        film_c = ieee738.compute_air_temperature_at_boundary_layer(temperature_c, air_c)
        density = ieee738.compute_air_density(film_c, self._elevation_m)
        viscosity = ieee738.compute_kinematic_viscosity_of_air(
            ieee738.compute_dynamic_viscosity_of_air(film_c), density
        )
        reynolds = np.minimum(
            dimensionless.compute_reynolds_number(self._wind_m_s, diameter_m, viscosity), _MAX_REYNOLDS
        )
        # linerate takes flat arrays here; forced convection is proportional to the factors left at 1.
        forced = ieee738.compute_forced_convection(1.0, reynolds.ravel(), 1.0, 1.0, 0.0).reshape(
            reynolds.shape
        )
        rise = temperature_c - air_c
        forced = (
            forced
            * self._direction_factor
            * ieee738.compute_thermal_conductivity_of_air(film_c)
            * np.abs(rise)
        )
        natural = ieee738.compute_natural_convection(density, diameter_m, np.abs(rise), 0.0)
        return (
            joule_heating.compute_joule_heating(amps, self._resistance(temperature_c))
            + self._solar
            - np.sign(rise) * ieee738.compute_convective_cooling(forced, natural)
            - radiative_cooling.compute_radiative_cooling(temperature_c, air_c, diameter_m, self._emissivity)
        )


@dataclass(frozen=True)
class Ratings:
    """Limits in MVA at nominal voltage, by branch and hour, as (in normal operation, after a loss)."""

    limit_mva: tuple[np.ndarray, np.ndarray]
    steady_mva: tuple[np.ndarray, np.ndarray]
    """The same, with the steady rating where temperature is the limit."""
    rows: np.ndarray
    """The branches that have a heat balance. The fields below have a row for each."""
    conductors: Conductors
    amps_per_mva: np.ndarray
    max_c: np.ndarray
    initial_c: np.ndarray

    @classmethod
    def of(cls, system: System) -> Ratings:
        """Under the study's rating."""
        study, every_hour = system.study, np.ones(system.study.hours)
        static = column(study.branches, "rating_mva")
        rows, kinds, amps_per_mva = _choose_conductors(system, static)
        lines = [study.branches[row] for row in rows]
        conductors, max_c = _in_weather(study, lines, kinds), column(lines, "max_temperature_c")
        emergency = np.maximum(static, column(study.branches, "emergency_rating_mva", 0.0))
        steady, limit = np.array([[static * every_hour, emergency * every_hour]] * 2)
        if study.settings.rating != "static" and lines:
            steady[:, rows] = conductors.ampacity(max_c) / amps_per_mva
            limit[:, rows] = np.inf if study.settings.rating == "thermal" else steady[:, rows]
        steady, limit = np.minimum([steady, limit], column(study.branches, "terminal_limit_mva"))
        initial_c = column(lines, "initial_temperature_c", np.nan)
        return cls(tuple(limit), tuple(steady), rows, conductors, amps_per_mva, max_c, initial_c)


def _choose_conductors(
    system: System, static_mva: np.ndarray
) -> tuple[np.ndarray, list[Conductor], np.ndarray]:
    """The lines with a heat balance, their conductors, and one conductor's amperes per MVA.

    A line that names a conductor but has no rating gets that conductor's, in `static_mva`.
    """
    study, settings, named = system.study, system.settings, system.study.all_conductors()
    weather = (
        settings.static_air_temperature_c,
        settings.static_wind_speed_m_s,
        90.0,
        settings.static_irradiance_w_m2,
    )
    rated: dict[object, np.ndarray] = {}
    rows, kinds, scales = [], [], []
    for row, line in enumerate(study.branches):
        kv = study.buses[system.from_bus[row]].base_kv
        if not (line.kind == "line" and line.in_service and kv and (line.conductor or line.rating_mva)):
            continue
        choices = [named[line.conductor]] if line.conductor else CATALOGUE
        if (key := (line.conductor, line.max_temperature_c, line.elevation_m)) not in rated:
            rated[key] = Conductors(choices, *weather, line.elevation_m).ampacity(line.max_temperature_c)[
                :, 0
            ]
        amps, scale, nearest = rated[key], 1e3 / (np.sqrt(3) * kv * line.bundle), 0
        if not line.conductor:
            wanted = static_mva[row, 0] * scale
            nearest = int(np.argmax(np.minimum(amps, wanted) / np.maximum(amps, wanted)))
            scale *= amps[nearest] / wanted
        elif not line.rating_mva:
            static_mva[row] = amps[0] / scale
        if study.weather:
            rows.append(row)
            kinds.append(choices[nearest])
            scales.append(scale)
    return np.array(rows, dtype=int), kinds, np.array(scales).reshape(-1, 1)


def _in_weather(study: Study, lines: list[Branch], kinds: list[Conductor]) -> Conductors:
    stations = [station(study, line.station) for line in lines]
    air, wind, direction, sun = (
        np.array([getattr(weather, name) for weather in stations], dtype=float).reshape(-1, study.hours)
        for name in ("air_temperature_c", "wind_speed_m_s", "wind_direction_deg", "irradiance_w_m2")
    )
    azimuth = column(lines, "azimuth_deg", np.nan)
    attack = np.degrees(np.arcsin(np.abs(np.sin(np.radians(direction - azimuth)))))
    attack = np.where(np.isnan(azimuth), study.settings.assumed_wind_angle_deg, attack)
    return Conductors(
        kinds,
        air + column(lines, "air_offset_c"),
        wind * column(lines, "wind_factor"),
        np.where(np.isnan(direction), 0.0, attack),
        sun * column(lines, "sun_factor"),
        column(lines, "elevation_m"),
    )
