"""A study over more or fewer hours."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle, islice
from typing import Any

from scuc_core.errors import InputError
from scuc_core.study import Study
from scuc_core.study.base import Part

MAX_HOURS = 8784
_WEATHER = ("air_temperature_c", "wind_speed_m_s", "wind_direction_deg", "irradiance_w_m2")


def with_hours(study: Study, hours: int) -> Study:
    """A copy with every hourly series cut to `hours`, or repeated until it is that long."""
    if not 1 <= hours <= MAX_HOURS:
        raise InputError(f"A study has 1 to {MAX_HOURS:,} hours, not {hours:,}.")

    def fit(values: Sequence[Any] | None) -> tuple[Any, ...] | None:
        return None if values is None else tuple(islice(cycle(values), hours))

    def fitted(parts: Sequence[Part], *fields: str) -> list[Part]:
        return [part.replace(**{field: fit(getattr(part, field)) for field in fields}) for part in parts]

    return study.replace(
        hours=hours,
        profiles={name: fit(values) for name, values in study.profiles.items()},
        spinning_reserve_mw=fit(study.spinning_reserve_mw),
        operating_reserve_mw=fit(study.operating_reserve_mw),
        weather=fitted(study.weather, *_WEATHER),
        renewables=fitted(study.renewables, "available_mw", "min_mw"),
        plans=fitted(study.plans, "on", "p_mw"),
        outages=[outage for outage in study.outages if outage.first_hour <= hours],
    )
