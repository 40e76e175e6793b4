"""What is out of service, and what may fail."""

from __future__ import annotations

from typing import Self

from pydantic import Field, model_validator

from scuc_core.study.base import Name, Part


class Outage(Part):
    """A source or a branch that is known to be out for stated hours.

    An outage trips a running unit: its minimum up time, ramp, shut-down limit and shut-down cost do
    not apply. It does not move a breaker, so it counts as no operation.
    """

    unit: Name | None = None
    """A unit, renewable or store."""
    branch: Name | None = None
    first_hour: int = Field(default=1, ge=1)
    last_hour: int | None = Field(default=None, ge=1)
    """Inclusive. Empty: to the end."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.unit is None) == (self.branch is None):
            raise ValueError("name either a unit or a branch")
        if self.last_hour is not None and self.last_hour < self.first_hour:
            raise ValueError(f"last_hour ({self.last_hour}) is before first_hour ({self.first_hour})")
        return self


class Contingency(Part):
    """A sudden loss that the schedule must survive in every hour."""

    name: Name
    branches: tuple[Name, ...] = ()
    units: tuple[Name, ...] = ()
    """Units, renewables or stores."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.branches and not self.units:
            raise ValueError("name at least one branch or unit")
        return self
