"""Which model to solve, and how closely."""

from __future__ import annotations

from typing import Literal

from pydantic import Field, field_validator

from scuc_core.study.base import NonNegative, Part, Positive
from scuc_core.study.weather import AirTemperature, Irradiance, WindSpeed


class Settings(Part):
    """Every field can also be passed to `solve` by name."""

    network: Literal["dc", "ac", "none"] = "dc"
    """`ac` adds losses, reactive power and voltage. `none` ignores the network: one price everywhere."""
    rating: Literal["static", "ampacity", "thermal"] = "static"
    """The case's limit, each hour's steady-state limit, or the heat balance itself."""
    switching: Literal["off", "free", "counted", "reliability"] = "off"
    """`free` ignores wear, `counted` pays `operation_cost`, `reliability` pays for the risk of failure."""
    security: Literal["none", "listed", "n-1"] = "none"
    """`n-1` adds every unit and branch to the listed contingencies."""
    method: Literal["auto", "direct", "benders"] = "auto"
    cost_segments: int = Field(default=3, ge=1, le=100)
    """Equal chords that stand for each quadratic cost curve."""
    gap: float = Field(default=0.001, ge=0, lt=1)
    """Stop when the cost is proven to be within this fraction of the best possible."""
    time_limit: Positive | None = 600.0
    """Seconds of search, after which the best schedule so far is repaired, checked and returned."""
    repair: bool = True
    """Adjust dispatch until it holds under the AC power flow and the nonlinear heat balance."""

    voll: float = Field(default=10_000.0, gt=0, le=1e7)
    """Value of lost load, in dollars per MWh."""
    reserve_rule: Literal["ten-minute", "ramp"] = "ten-minute"
    """`ramp` is PGLib-UC's: spinning reserve also counts against ramp, start-up and shut-down limits."""
    loss_tangents: int = Field(default=4, ge=1, le=20)
    """Tangents to each branch's squared angle, in each direction."""

    operation_cost: NonNegative = 50.0
    """Dollars per breaker operation under `counted`."""
    max_operations: int | None = Field(default=None, ge=0)
    """A cap on the day's operations, over all breakers."""
    failure_model: Literal["conditional", "cumulative"] = "conditional"
    """The chance of failing today having survived so far, or the paper's F(N)."""
    wear_quadratic: NonNegative = 0.002
    """a in the failure curve f(N) = a N^2 + b N."""
    wear_linear: Positive = 40.43
    """b in the failure curve f(N) = a N^2 + b N."""
    closing_angle: Literal["open", "closed"] = "open"
    """Limit the angle across the open breaker in the hour before, or Khodaei's angle after closing."""

    radiation: Literal["linear", "piecewise"] = "linear"
    radiation_segments: int = Field(default=3, ge=1, le=10)
    thermal_step_minutes: int = Field(default=60, ge=1, le=60)
    """The heat balance's step; it divides the hour."""
    assumed_wind_angle_deg: float = Field(default=90.0, ge=0, le=90)
    """The angle at which wind meets a line that has no `azimuth_deg`. The papers take 90."""
    static_air_temperature_c: AirTemperature = 35.0
    """With the next two, the weather behind static ratings (Nick et al., Table V); wind is across."""
    static_wind_speed_m_s: WindSpeed = 0.5
    static_irradiance_w_m2: Irradiance = 900.0

    contingency_minutes: float = Field(default=15.0, ge=1, le=60)
    """How long a conductor must stay within its temperature after a contingency."""
    contingency_voltage_margin_pu: float = Field(default=0.05, ge=0, le=0.3)
    """How far voltage limits widen after a contingency."""
    corrective_switching: bool = False
    """Whether switchable lines may also change state after a contingency."""

    @field_validator("thermal_step_minutes")
    @classmethod
    def _divides_the_hour(cls, minutes: int) -> int:
        if 60 % minutes:
            raise ValueError(f"{minutes} does not divide the hour; use 1-6, 10, 12, 15, 20, 30 or 60")
        return minutes
