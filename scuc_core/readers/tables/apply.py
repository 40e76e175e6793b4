"""Several files, laid into a study at once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from scuc_core.errors import InputError
from scuc_core.readers.files import Source
from scuc_core.readers.tables.applied import Applied
from scuc_core.readers.tables.breakers import read_breakers
from scuc_core.readers.tables.days import Date
from scuc_core.readers.tables.profiles import read_profiles
from scuc_core.readers.tables.units import read_units
from scuc_core.readers.tables.weather.record import read_weather
from scuc_core.study import Study


def apply_files(
    study: Study,
    *,
    weather: Source | Sequence[Source] = (),
    date: Date = None,
    breakers: Source | None = None,
    load: Source | None = None,
    units: Source | None = None,
    options: Mapping[str, Any] | None = None,
) -> Applied:
    """The study with each given part replaced. `date` and `options` hold for every file."""
    options = options or {}
    if date is not None and not (weather or load):
        raise InputError("A date picks a day of a weather or load file, but no such file was given.")
    if any(options.values()) and not (weather or load or breakers or units):
        raise InputError("Reading options are for weather, load, breaker and unit files, but none was given.")
    steps = [Applied(study)]
    if units:
        steps.append(read_units(units, study, **options).apply(steps[-1].study))
    if breakers:
        steps.append(read_breakers(breakers, study, **options).apply(steps[-1].study))
    record = read_weather(weather, **options) if weather else None
    if load:
        profiles = read_profiles(load, steps[-1].study, **options)
        if date is None and record and record.dated and profiles.dated:
            date, note = _shared_day(record, profiles)
            steps.append(Applied(steps[-1].study, (note,)))
        steps.append(profiles.apply(date))
    if record:
        steps.append(record.apply(steps[-1].study, date))
    return Applied(steps[-1].study, tuple(dict.fromkeys(note for step in steps for note in step.notes)))


def _shared_day(*records: Any) -> tuple[Date, str]:
    """The first day that both have, so that load and weather belong together."""
    real, other = sorted(records, key=lambda record: record.typical)
    days = {(day.month, day.day) if other.typical else day for day in other.days}
    for day in real.days:
        if ((day.month, day.day) if other.typical else day) in days:
            return day, f"The day is {day}, the first that the weather and the load share."
    return None, "The weather and the load share no whole day, so each gives its own first."
