"""Hourly weather, and the conductors that it cools."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field, model_validator

from scuc_core.study.base import Name, NonNegative, Part, Positive

AirTemperature = Annotated[float, Field(ge=-90, le=70)]
WindSpeed = Annotated[float, Field(ge=0, le=75)]
WindDirection = Annotated[float, Field(ge=0, le=360)]
Irradiance = Annotated[float, Field(ge=0, le=1600)]


class Weather(Part):
    """One station's weather. Each value holds for its whole hour."""

    name: Name = "main"
    air_temperature_c: tuple[AirTemperature, ...]
    wind_speed_m_s: tuple[WindSpeed, ...]
    wind_direction_deg: tuple[WindDirection | None, ...]
    """Where the wind comes from, clockwise from north. Empty: along every line, which cools least."""
    irradiance_w_m2: tuple[Irradiance, ...]
    source: str = Field(default="", max_length=2000)
    """Where the figures come from, and what was assumed."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        series = (self.air_temperature_c, self.wind_speed_m_s, self.wind_direction_deg, self.irradiance_w_m2)
        if len({len(values) for values in series}) > 1:
            raise ValueError("air temperature, wind speed, wind direction and irradiance differ in length")
        return self


class Conductor(Part):
    """A bare overhead conductor."""

    name: Name
    diameter_mm: float = Field(ge=1, le=200)
    r25_ohm_km: Positive
    """AC resistance at 25 C."""
    r75_ohm_km: Positive
    """AC resistance at 75 C."""
    aluminium_kg_m: Positive
    steel_kg_m: NonNegative = 0.0
    emissivity: float = Field(default=0.8, ge=0, le=1)
    absorptivity: float = Field(default=0.8, ge=0, le=1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.r25_ohm_km <= self.r75_ohm_km <= 1.42 * self.r25_ohm_km:
            raise ValueError(
                f"r75_ohm_km ({self.r75_ohm_km:g}) must be 1 to 1.42 times r25_ohm_km ({self.r25_ohm_km:g})"
            )
        return self


# ACSR at 60 Hz, from makers' catalogues. The surface is weathered, as in IEEE 738's worked example.
CATALOGUE: tuple[Conductor, ...] = tuple(
    Conductor(name=name, diameter_mm=mm, r25_ohm_km=r25, r75_ohm_km=r75, aluminium_kg_m=al, steel_kg_m=steel)
    for name, mm, r25, r75, al, steel in (
        ("Raven", 10.11, 0.535, 0.709, 0.147, 0.070),
        ("Penguin", 14.30, 0.270, 0.381, 0.293, 0.138),
        ("Partridge", 16.31, 0.214, 0.255, 0.374, 0.171),
        ("Ibis", 19.89, 0.144, 0.172, 0.557, 0.256),
        ("Rook", 24.82, 0.0909, 0.108, 0.891, 0.326),
        ("Drake", 28.14, 0.0728, 0.0869, 1.115, 0.512),
        ("Cardinal", 30.38, 0.0610, 0.0728, 1.338, 0.490),
        ("Bittern", 34.16, 0.0472, 0.0558, 1.783, 0.348),
        ("Bluebird", 44.75, 0.0296, 0.0345, 3.036, 0.697),
    )
)
