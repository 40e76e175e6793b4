"""The heat balance of a bare conductor, by IEEE 738 (Sheikh (17), Nick (1)).

Heat terms are in W/m, currents in amperes through one conductor. All arguments broadcast.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from linerate.equations import heat_capacity, joule_heating, radiative_cooling
from linerate.equations.ieee738 import convective_cooling as ieee738

from scuc_core.study import Conductor

Values = Any  # a float or an array

_MAX_REYNOLDS = 50_000.0  # the end of the range that the convection fits cover
_HOTTEST_C = 1500.0
# Specific heat at 20 C in J/(kg K), and its rise per kelvin: CIGRE TB 601.
_ALUMINIUM, _STEEL = (897.0, 3.8e-4), (481.0, 1.0e-4)


@dataclass(frozen=True)
class Span:
    """Conductors in their weather."""

    diameter_m: Values
    r25_ohm_m: Values
    r75_ohm_m: Values
    aluminium_kg_m: Values
    steel_kg_m: Values
    emissivity: Values
    absorptivity: Values
    air_c: Values
    wind_m_s: Values
    wind_angle_deg: Values
    """Between the wind and the line: 0 along it, 90 across."""
    irradiance_w_m2: Values
    elevation_m: Values

    @classmethod
    def of(
        cls,
        conductors: Conductor | Sequence[Conductor],
        air_c: Values,
        wind_m_s: Values,
        wind_angle_deg: Values = 90.0,
        irradiance_w_m2: Values = 0.0,
        elevation_m: Values = 0.0,
    ) -> Span:
        """One conductor, or several, one to a row."""

        def column(name: str) -> Values:
            if isinstance(conductors, Conductor):
                return getattr(conductors, name)
            return np.array([getattr(conductor, name) for conductor in conductors], dtype=float)[:, None]

        return cls(
            column("diameter_mm") / 1e3,
            column("r25_ohm_km") / 1e3,
            column("r75_ohm_km") / 1e3,
            column("aluminium_kg_m"),
            column("steel_kg_m"),
            column("emissivity"),
            column("absorptivity"),
            air_c,
            wind_m_s,
            wind_angle_deg,
            irradiance_w_m2,
            elevation_m,
        )

    def __getitem__(self, index: Any) -> Span:
        """Some rows and columns of every field."""
        arrays = np.broadcast_arrays(*(getattr(self, field.name) for field in fields(self)))
        return Span(*(array[index] for array in arrays))

    def resistance(self, temperature_c: Values) -> Values:
        """Ohms per metre: Sheikh (26), Nick (7)."""
        return joule_heating.compute_resistance(temperature_c, 25.0, 75.0, self.r25_ohm_m, self.r75_ohm_m)

    def joule(self, temperature_c: Values, current_a: Values) -> Values:
        """Sheikh (25), Nick (2)."""
        return self.resistance(temperature_c) * np.square(current_a)

    def solar(self) -> Values:
        """Sheikh (72), Nick (3), with the measured irradiance on the conductor's full width."""
        return self.absorptivity * self.irradiance_w_m2 * self.diameter_m

    def radiation(self, temperature_c: Values) -> Values:
        """Sheikh (18), Nick (5)."""
        return radiative_cooling.compute_radiative_cooling(
            temperature_c, self.air_c, self.diameter_m, self.emissivity
        )

    def convection(self, temperature_c: Values) -> Values:
        """The largest of low-wind, high-wind and natural convection: Sheikh (23)-(24), Nick (4)."""
        film_c = ieee738.compute_air_temperature_at_boundary_layer(temperature_c, self.air_c)
        density = ieee738.compute_air_density(film_c, self.elevation_m)
        viscosity = ieee738.compute_dynamic_viscosity_of_air(film_c)
        reynolds = np.minimum(self.wind_m_s * self.diameter_m * density / viscosity, _MAX_REYNOLDS)
        rise = np.abs(temperature_c - self.air_c)
        # linerate's forced convection loops in Python and takes only flat arrays, so it is restated here.
        forced = (
            np.maximum(1.01 + 1.35 * reynolds**0.52, 0.754 * reynolds**0.6)
            * ieee738.compute_wind_direction_factor(np.radians(self.wind_angle_deg))
            * ieee738.compute_thermal_conductivity_of_air(film_c)
            * rise
        )
        natural = ieee738.compute_natural_convection(density, self.diameter_m, rise, 0.0)
        return np.sign(temperature_c - self.air_c) * np.maximum(forced, natural)

    def cooling(self, temperature_c: Values) -> Values:
        """Convection and radiation together."""
        return self.convection(temperature_c) + self.radiation(temperature_c)

    def net_heating(self, temperature_c: Values, current_a: Values) -> Values:
        """What is left to warm the conductor."""
        return self.joule(temperature_c, current_a) + self.solar() - self.cooling(temperature_c)

    def heat_capacity(self, temperature_c: Values) -> Values:
        """mCp, in J/(m K)."""
        per_metre = heat_capacity.calculate_heat_capacity_per_unit_length
        return per_metre(self.aluminium_kg_m, *_ALUMINIUM, temperature_c) + per_metre(
            self.steel_kg_m, *_STEEL, temperature_c
        )

    def ampacity(self, max_temperature_c: Values) -> Values:
        """The steady current at that temperature; 0 where air and sun alone pass it."""
        spare = np.maximum(self.cooling(max_temperature_c) - self.solar(), 0.0)
        return np.sqrt(spare / self.resistance(max_temperature_c))

    def steady_temperature(self, current_a: Values) -> Values:
        """Where the conductor settles, by bisection to under 0.001 C."""
        low = self.air_c + 0.0 * self.net_heating(self.air_c, current_a)
        high = np.full_like(low, _HOTTEST_C)
        for _ in range(22):
            middle = (low + high) / 2
            warming = self.net_heating(middle, current_a) > 0
            low, high = np.where(warming, middle, low), np.where(warming, high, middle)
        return (low + high) / 2

    def advance(self, temperature_c: Values, current_a: Values, minutes: float, steps: int = 1) -> Values:
        """The temperature after some minutes, by exponential Euler steps.

        The method is of second order and stays stable for a thin conductor in a gale, whose time
        constant is under a minute.
        """
        seconds = 60.0 * minutes / steps
        for _ in range(steps):
            rate = self._warming_rate(temperature_c, current_a)
            slope = (self._warming_rate(temperature_c + 0.01, current_a) - rate) / 0.01
            exponent = np.minimum(slope * seconds, 1.0)
            exponent = np.where(np.abs(exponent) < 1e-9, 1e-9, exponent)
            rise = rate * seconds * np.expm1(exponent) / exponent
            temperature_c = np.minimum(temperature_c + rise, _HOTTEST_C)
        return temperature_c

    def sensitivity(self, temperature_c: Values, current_a: Values, minutes: Values) -> tuple[Values, Values]:
        """Near this temperature and current: the rise after some minutes per initial C, and per A."""
        rate = self._warming_rate(temperature_c, current_a)
        decay = np.maximum((rate - self._warming_rate(temperature_c + 0.01, current_a)) / 0.01, 1e-5)
        memory = np.exp(-decay * 60.0 * minutes)
        return memory, (1 - memory) * (
            self._warming_rate(temperature_c, current_a + 0.01) - rate
        ) / 0.01 / decay

    def _warming_rate(self, temperature_c: Values, current_a: Values) -> Values:
        return self.net_heating(temperature_c, current_a) / self.heat_capacity(temperature_c)
