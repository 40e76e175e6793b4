"""Buses, branches, loads and breakers. Per-unit values follow MATPOWER's branch model."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from scuc_core.study.base import Name, NonNegative, Number, Part, Positive


class Bus(Part):
    """A node of the network."""

    name: Name
    base_kv: Positive | None = None
    """Nominal voltage. Without it there are no amperes, and so no conductor temperatures."""
    min_vm_pu: float = Field(default=0.95, gt=0, le=2)
    max_vm_pu: float = Field(default=1.05, gt=0, le=2)
    shunt_mw: Number = 0.0
    """Real power that shunts draw at 1 pu."""
    shunt_mvar: Number = 0.0
    """Reactive power that shunts inject at 1 pu: positive for a capacitor."""
    x: Number | None = None
    """Position in the one-line diagram, rightwards."""
    y: Number | None = None
    """Position in the one-line diagram, upwards."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_vm_pu > self.max_vm_pu:
            raise ValueError(f"min_vm_pu ({self.min_vm_pu:g}) is above max_vm_pu ({self.max_vm_pu:g})")
        return self


class Branch(Part):
    """One circuit: a pi section behind an ideal transformer at its from end."""

    name: Name
    from_bus: Name
    to_bus: Name
    kind: Literal["line", "cable", "transformer"] = "line"
    """Only a `line`, which is overhead, is rated by the weather."""
    r_pu: Number = 0.0
    x_pu: Number
    b_pu: Number = 0.0
    """Total charging susceptance; half lies at each end."""
    g_pu: Number = 0.0
    """Total shunt conductance; half lies at each end."""
    tap_ratio: float = Field(default=1.0, gt=0, le=100)
    shift_deg: float = Field(default=0.0, ge=-360, le=360)
    in_service: bool = True
    rating_mva: Positive | None = None
    """The static current limit, as MVA at nominal voltage. Empty: the named conductor's, or unlimited."""
    emergency_rating_mva: Positive | None = None
    """The static limit after a contingency. Empty: the same as `rating_mva`."""
    terminal_limit_mva: Positive | None = None
    """A cap from terminal equipment, which holds in any weather and in every state."""
    conductor: Name | None = None
    """A conductor of the study or the catalogue. Empty: the nearest one, scaled to `rating_mva`."""
    bundle: int = Field(default=1, ge=1, le=8)
    """Conductors per phase."""
    max_temperature_c: float = Field(default=100.0, ge=40, le=250)
    initial_temperature_c: float | None = Field(default=None, ge=-90, le=400)
    """Conductor temperature at 00:00. Empty: steady at the first hour's current and weather."""
    azimuth_deg: float | None = Field(default=None, ge=0, le=360)
    """The line's compass bearing. Empty: wind meets it at the setting `assumed_wind_angle_deg`."""
    elevation_m: float = Field(default=0.0, ge=-500, le=6000)
    station: Name | None = None
    """The weather station that applies. Empty: the study's first."""
    air_offset_c: float = Field(default=0.0, ge=-50, le=50)
    """Added to the station's air temperature."""
    wind_factor: float = Field(default=1.0, ge=0, le=10)
    """Multiplies the station's wind speed; below 1 for a sheltered span."""
    sun_factor: float = Field(default=1.0, ge=0, le=2)
    """Multiplies the station's irradiance."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.from_bus == self.to_bus:
            raise ValueError(f"from_bus and to_bus are both '{self.from_bus}'")
        if self.x_pu == 0:
            raise ValueError("x_pu is 0; give the branch a reactance, or join its two buses into one")
        if self.rating_mva and self.emergency_rating_mva and self.emergency_rating_mva < self.rating_mva:
            raise ValueError(
                f"emergency_rating_mva ({self.emergency_rating_mva:g}) is below "
                f"rating_mva ({self.rating_mva:g})"
            )
        return self


class Load(Part):
    """Demand at a bus. Shedding takes the bus's real and reactive load in proportion."""

    name: Name
    bus: Name
    p_mw: Number
    q_mvar: Number = 0.0
    profile: Name | None = None
    """The study's profile that multiplies `p_mw` and `q_mvar` each hour. Empty: constant."""
    q_profile: Name | None = None
    """A separate profile for `q_mvar`."""


class Breaker(Part):
    """The breaker of a branch. A branch with no entry has a new breaker that stays closed."""

    branch: Name
    switchable: bool = False
    """Whether the schedule may open and close the branch."""
    initially_closed: bool = True
    """Its position at 00:00, which it keeps if it may not switch."""
    operations: int = Field(default=0, ge=0, le=10**7)
    """Openings and closings before today."""
    rated_operations: int = Field(default=23, ge=1, le=10**7)
    """Operations in its life: 23 in Sheikh et al.; 2,000 and 10,000 in IEC classes M1 and M2."""
    repair_cost: NonNegative = 1000.0
    """What a failure costs to mend, in dollars."""
    max_closing_angle_deg: float | None = Field(default=None, gt=0, le=180)
    """The largest standing angle across which it may close."""
    min_open_hours: int = Field(default=1, ge=1, le=10**4)
    min_closed_hours: int = Field(default=1, ge=1, le=10**4)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.operations > self.rated_operations:
            raise ValueError(
                f"operations ({self.operations}) is above rated_operations ({self.rated_operations})"
            )
        return self
