"""What supplies power: committed units, wind and solar farms, and storage."""

from __future__ import annotations

from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from scuc_core.study.base import Name, NonNegative, Number, Part, Positive


class Source(Part):
    """What units, renewables and storage share. Their names are unique across all three."""

    name: Name
    bus: Name
    min_mvar: Number = 0.0
    max_mvar: Number = 0.0

    @model_validator(mode="after")
    def _check_reactive(self) -> Self:
        if self.min_mvar > self.max_mvar:
            raise ValueError(f"min_mvar ({self.min_mvar:g}) is above max_mvar ({self.max_mvar:g})")
        return self


class StartTier(Part):
    """A dearer start, once the unit has cooled."""

    after_hours_off: int = Field(ge=1, le=10**6)
    cost: NonNegative


class Unit(Source):
    """A generator that is committed hour by hour. An empty limit is no limit."""

    min_mw: Number = 0.0
    max_mw: Number
    cost_per_hour: Number = 0.0
    """The cost curve's constant, paid while on."""
    cost_per_mwh: Number = 0.0
    cost_per_mw2h: NonNegative = 0.0
    """The cost curve's quadratic coefficient."""
    cost_points: tuple[tuple[Number, Number], ...] = ()
    """A convex curve of (MW, $/h) points in place of the three coefficients; its end pieces extend."""
    startup_cost: NonNegative = 0.0
    """The cost of a hot start."""
    cold_starts: tuple[StartTier, ...] = ()
    """The cost of a start after at least so many hours off, in rising order."""
    shutdown_cost: NonNegative = 0.0
    min_up_hours: int = Field(default=1, ge=1, le=10**6)
    min_down_hours: int = Field(default=1, ge=1, le=10**6)
    ramp_up_mw: NonNegative | None = None
    """The largest rise from one hour on to the next."""
    ramp_down_mw: NonNegative | None = None
    startup_limit_mw: NonNegative | None = None
    """The largest output in the first hour on."""
    shutdown_limit_mw: NonNegative | None = None
    """The largest output in the last hour on."""
    must_run: bool = False
    initially_on: bool = True
    initial_hours: int | None = Field(default=None, ge=1, le=10**7)
    """How long it has been on, or off, at 00:00. Empty: long enough not to matter."""
    initial_mw: Number | None = None
    """Output in the hour before the first. Empty: no ramp binds the first hour."""
    reserve_mw_per_min: NonNegative | None = None
    """Maximum sustained rate (MSR). Any reserve is at most ten minutes of it."""
    quick_start_mw: NonNegative = 0.0
    """Quick-start capability (QSC): operating reserve while off."""
    reserve_up_cost: NonNegative = 0.0
    """Dollars per MW and hour of upward contingency reserve."""
    reserve_down_cost: NonNegative = 0.0
    reactive_cost: NonNegative = 0.0
    """Dollars per MVArh, produced or absorbed."""

    @model_validator(mode="after")
    def _check_output(self) -> Self:
        if self.min_mw > self.max_mw:
            raise ValueError(f"min_mw ({self.min_mw:g}) is above max_mw ({self.max_mw:g})")
        for field, verb in (("startup_limit_mw", "start"), ("shutdown_limit_mw", "stop")):
            limit = getattr(self, field)
            if limit is not None and limit < self.min_mw:
                raise ValueError(
                    f"{field} ({limit:g}) is below min_mw ({self.min_mw:g}), "
                    f"so unit '{self.name}' could never {verb}"
                )
        if self.initial_mw is not None:
            if not self.initially_on and self.initial_mw != 0:
                raise ValueError(f"initial_mw is {self.initial_mw:g}, but initially_on is false")
            if self.initially_on and not self.min_mw - 1e-6 <= self.initial_mw <= self.max_mw + 1e-6:
                raise ValueError(
                    f"initial_mw ({self.initial_mw:g}) is outside min_mw ({self.min_mw:g}) "
                    f"to max_mw ({self.max_mw:g})"
                )
        return self

    @model_validator(mode="after")
    def _check_costs(self) -> Self:
        if self.cost_points and (self.cost_per_hour or self.cost_per_mwh or self.cost_per_mw2h):
            raise ValueError("give cost_points or the cost coefficients, not both")
        if any(right[0] <= left[0] for left, right in pairwise(self.cost_points)):
            raise ValueError("the MW values of cost_points must rise")
        slopes = [(right[1] - left[1]) / (right[0] - left[0]) for left, right in pairwise(self.cost_points)]
        if any(right < left - 1e-6 * max(1.0, abs(left)) for left, right in pairwise(slopes)):
            raise ValueError("cost_points must be convex: no MW may cost less than the one before it")
        tiers = [(0, self.startup_cost), *((tier.after_hours_off, tier.cost) for tier in self.cold_starts)]
        if any(right[0] <= left[0] or right[1] < left[1] for left, right in pairwise(tiers)):
            raise ValueError("cold_starts must rise in hours, and in cost from startup_cost")
        return self


class Renewable(Source):
    """A wind, solar or run-of-river plant, which may be curtailed."""

    kind: Literal["wind", "solar", "other"] = "wind"
    capacity_mw: NonNegative
    available_mw: tuple[NonNegative, ...] | None = None
    """What it could give each hour. Empty: wind and solar follow the weather; `other` gives its capacity."""
    min_mw: tuple[NonNegative, ...] | None = None
    """What it must give each hour."""
    cost_per_mwh: Number = 0.0
    station: Name | None = None
    """The weather station it follows. Empty: the study's first."""
    hub_wind_factor: float = Field(default=1.4, gt=0, le=10)
    """Wind speed at hub height over the station's."""


class Storage(Source):
    """A battery or pumped store. Its output is negative while it charges."""

    power_mw: Positive
    energy_mwh: Positive
    charge_efficiency: float = Field(default=0.95, gt=0, le=1)
    discharge_efficiency: float = Field(default=0.95, gt=0, le=1)
    initial_mwh: NonNegative = 0.0
    final_mwh: NonNegative | None = None
    """The least it must hold at the end. Empty: `initial_mwh`."""
    cost_per_mwh: NonNegative = 0.0
    """Wear per MWh discharged."""

    @model_validator(mode="after")
    def _check_energy(self) -> Self:
        for field in ("initial_mwh", "final_mwh"):
            if (getattr(self, field) or 0.0) > self.energy_mwh:
                raise ValueError(
                    f"{field} ({getattr(self, field):g}) is above energy_mwh ({self.energy_mwh:g})"
                )
        return self


class UnitPlan(Part):
    """A unit's given schedule, for congestion management.

    The unit pays for each MWh it moves from the plan, in place of its production cost, and pays
    only for starts and stops that the plan does not have. Hours in which it is on outage are free.
    """

    unit: Name
    on: tuple[bool, ...]
    p_mw: tuple[Number, ...]
    up_cost: NonNegative
    """Dollars per MWh above the plan."""
    down_cost: NonNegative
    """Dollars per MWh below the plan."""
    keep_commitment: bool = True
    """Whether the unit is on exactly when the plan says, outages aside."""
