"""Choosing days from a weather file."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Sequence
from importlib.metadata import distribution
from pathlib import Path
from typing import TYPE_CHECKING

from scuc_core.errors import InputError
from scuc_core.experiments.journal import Answer
from scuc_core.experiments.pools import Stop
from scuc_core.experiments.runner import Point
from scuc_core.readers.files import Source
from scuc_core.study import Study

if TYPE_CHECKING:
    from scuc_core.readers.tables import WeatherRecord

    WeatherSource = WeatherRecord | Source | Sequence[Source]


def typical_year() -> Path:
    """The weather file that stands in when none is given."""
    return Path(str(distribution("pvlib").locate_file("pvlib/data/723170TYA.CSV")))


def origin(weather: WeatherSource | None) -> list[str]:
    """A note that credits the `typical_year`, if that is the weather."""
    words = "The weather is NREL's typical year (TMY3) for Greensboro, North Carolina, as shipped with pvlib."
    return [words] if weather == typical_year() else []


def chosen_days(
    study: Study, weather: WeatherSource, first: datetime.date | str | None, count: int | None, every: int = 1
) -> tuple[WeatherRecord, list[datetime.date]]:
    """The record, and up to `count` of its whole days from `first` on, taking one in `every`."""
    from scuc_core.readers.tables import WeatherRecord, read_weather

    if study.hours != 24:
        raise InputError(f"Days of weather need a study of 24 hours; '{study.name}' has {study.hours}.")
    for name, value in (("days", count), ("every", every)):
        if value is not None and value < 1:
            raise InputError(f"{name} must be at least 1, not {value}")
    record = weather if isinstance(weather, WeatherRecord) else read_weather(weather)
    days = list(record.days)
    if not days:
        raise InputError("The weather has no whole day.")
    if first is not None:
        days = days[_position(record, first) :]
    return record, days[::every][:count]


def on_day(function: Callable[..., Answer], study: Study, record: WeatherRecord, day: datetime.date) -> Point:
    """The point `function(study)` in that day's weather. If the day cannot be read, it alone fails."""
    try:
        return Point(day.isoformat(), function, (record.apply(study, day).study,))
    except InputError as error:
        return Point(day.isoformat(), _refuse, (str(error),))


def _refuse(message: str, *, stop: Stop | None) -> Answer:
    raise InputError(message)


def _position(record: WeatherRecord, first: datetime.date | str) -> int:
    try:
        wanted = datetime.date.fromisoformat(str(first))
    except ValueError:
        raise InputError(f"'{str(first)[:40]}' is not a date; write it as YYYY-MM-DD.") from None
    for position, day in enumerate(record.days):
        if day == wanted or (record.typical and (day.month, day.day) == (wanted.month, wanted.day)):
            return position
    raise InputError(
        f"The weather has no whole day {wanted}; it runs from {record.days[0]} to {record.days[-1]}."
    )
