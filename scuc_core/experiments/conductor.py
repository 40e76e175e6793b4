"""One conductor on the bench: its heat balance and its response to a step in current."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from linerate.equations import convective_cooling, dimensionless
from linerate.equations.cigre601 import convective_cooling as cigre601
from pydantic import Field

from scuc_core.errors import InputError
from scuc_core.physics.heat import Span, Values
from scuc_core.study import Conductor
from scuc_core.study.base import Part, suggestion
from scuc_core.study.weather import CATALOGUE, AirTemperature, Irradiance, WindSpeed

_AIR_HEAT_CAPACITY = 1005.0  # J/(kg K)
_MAX_REYNOLDS = 50_000.0  # the end of CIGRE's table for stranded conductors
# CIGRE needs the outer strands' size only to choose between two classes of roughness. A conductor does
# not state it, so it is taken as this, or as a third of a thin conductor's diameter.
_STRAND_M = 0.0041
_SAMPLES_PER_MINUTE = 2
_SETTLED_C = 0.005


class CigreSpan(Span):
    """A level span cooled as in CIGRE TB 601, which differs from IEEE 738 in convection."""

    def convection(self, temperature_c: Values) -> Values:
        """The larger of forced and natural convection: TB 601 (17)-(23)."""
        film_c = (temperature_c + self.air_c) / 2
        conductivity = cigre601.compute_thermal_conductivity_of_air(film_c)
        viscosity = cigre601.compute_dynamic_viscosity_of_air(film_c)
        kinematic = viscosity / cigre601.compute_air_density(film_c, self.elevation_m)
        strand = np.minimum(self.diameter_m / 3, _STRAND_M)
        roughness = dimensionless.compute_conductor_roughness(self.diameter_m, strand)
        reynolds = dimensionless.compute_reynolds_number(self.wind_m_s, self.diameter_m, kinematic)
        forced = cigre601.correct_wind_direction_effect_on_nusselt_number(
            cigre601.compute_perpendicular_flow_nusseltnumber(np.minimum(reynolds, _MAX_REYNOLDS), roughness),
            np.radians(self.wind_angle_deg),
            roughness,
        )
        natural = cigre601.compute_horizontal_natural_nusselt_number(
            dimensionless.compute_grashof_number(self.diameter_m, temperature_c, self.air_c, kinematic),
            dimensionless.compute_prandtl_number(conductivity, viscosity, _AIR_HEAT_CAPACITY),
        )
        return convective_cooling.compute_convective_cooling(
            temperature_c, self.air_c, np.maximum(forced, natural), conductivity
        )


STANDARDS: dict[str, type[Span]] = {"ieee738": Span, "cigre601": CigreSpan}


class Bench(Part):
    """A conductor, its weather and a step in its current. The defaults are IEEE 738's worked example."""

    conductor: Conductor | str = "Drake"
    """A conductor, or the name of one in the catalogue."""
    standard: Literal["ieee738", "cigre601"] = "ieee738"
    current_before_a: float = Field(default=0.0, ge=0, le=1e5)
    """The current at which the conductor has settled before the step."""
    current_a: float = Field(ge=0, le=1e5)
    air_temperature_c: AirTemperature = 40.0
    wind_speed_m_s: WindSpeed = 0.61
    wind_angle_deg: float = Field(default=90.0, ge=0, le=90)
    irradiance_w_m2: Irradiance = 1000.0
    elevation_m: float = Field(default=0.0, ge=-500, le=6000)
    max_temperature_c: float = Field(default=100.0, ge=40, le=250)
    minutes: int = Field(default=60, ge=1, le=600)

    def span(self) -> Span:
        """The conductor in its weather."""
        conductor, known = self.conductor, {entry.name: entry for entry in CATALOGUE}
        if isinstance(conductor, str):
            if conductor not in known:
                raise InputError(f"There is no conductor '{conductor}'.{suggestion(conductor, known)}")
            conductor = known[conductor]
        weather = (self.air_temperature_c, self.wind_speed_m_s, self.wind_angle_deg, self.irradiance_w_m2)
        return STANDARDS[self.standard].of(conductor, *weather, self.elevation_m)


@dataclass(frozen=True, eq=False)
class StepResponse:
    """How a conductor answers a step in current."""

    bench: Bench
    start_c: float
    steady_c: float
    ampacity_a: float
    """The steady current at the temperature limit."""
    minutes_to_limit: float
    """Infinite if it settles below the limit; 0 if it starts at or above it and stays there."""
    time_constant_minutes: float
    """The time to cover 63% of the change; NaN if there is none."""
    heat_w_m: dict[str, float]
    """`joule`, `solar`, `convection` and `radiation`, once it has settled."""
    trace: pd.DataFrame
    """`minute` and `temperature_c`."""


def step_response(**bench: object) -> StepResponse:
    """Step a conductor's current. The arguments are the fields of `Bench`."""
    setup = Bench.parse(bench)
    span, amps = setup.span(), setup.current_a
    start, steady = (float(t) for t in span.steady_temperature(np.array([setup.current_before_a, amps])))
    minutes = np.arange(setup.minutes * _SAMPLES_PER_MINUTE + 1) / _SAMPLES_PER_MINUTE
    most_of_the_way = start - (steady - start) * np.expm1(-1.0)
    return StepResponse(
        setup,
        start,
        steady,
        float(span.ampacity(setup.max_temperature_c)),
        float(minutes_to_limit(span, start, amps, setup.max_temperature_c)),
        float(_minutes_between(span, start, most_of_the_way, amps)) if abs(steady - start) > 0.05 else np.nan,
        {
            "joule": float(span.joule(steady, amps)),
            "solar": float(span.solar()),
            "convection": float(span.convection(steady)),
            "radiation": float(span.radiation(steady)),
        },
        pd.DataFrame({"minute": minutes, "temperature_c": _trace(span, start, steady, amps, minutes)}),
    )


def minutes_to_limit(span: Span, start_c: Values, current_a: Values, limit_c: Values) -> Values:
    """How long until a conductor passes its limit for good, in constant weather; infinite if never."""
    passes = span.net_heating(limit_c, current_a) > 0
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(
            passes, _minutes_between(span, np.minimum(start_c, limit_c), limit_c, current_a), np.inf
        )


def _trace(span: Span, start_c: float, steady_c: float, current_a: float, minutes: np.ndarray) -> np.ndarray:
    """Time is integrated over temperature, which takes one pass over an array and keeps a slider quick."""
    if abs(steady_c - start_c) <= _SETTLED_C:
        return np.full(len(minutes), start_c)
    degrees = steady_c - (steady_c - start_c) * np.geomspace(1.0, _SETTLED_C / abs(steady_c - start_c), 1000)
    middle = (degrees[1:] + degrees[:-1]) / 2
    seconds = np.diff(degrees) * span.heat_capacity(middle) / span.net_heating(middle, current_a)
    return np.interp(minutes, np.append(0.0, np.cumsum(seconds)) / 60, degrees)


def _minutes_between(span: Span, start_c: Values, end_c: Values, current_a: Values) -> Values:
    """The integral of mCp / net heating over temperature. Points crowd at the end, where heating fades."""
    remaining = np.append(np.geomspace(1.0, 1e-7, 400), 0.0)
    shape = (-1,) + (1,) * np.ndim(span.net_heating(start_c, current_a))
    middle = end_c - (end_c - start_c) * ((remaining[1:] + remaining[:-1]) / 2).reshape(shape)
    seconds_per_kelvin = span.heat_capacity(middle) / span.net_heating(middle, current_a)
    return (end_c - start_c) * (seconds_per_kelvin * -np.diff(remaining).reshape(shape)).sum(axis=0) / 60
