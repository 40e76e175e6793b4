"""Each station's hourly weather, from one file or several."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from scuc_core.errors import InputError
from scuc_core.readers.files import File
from scuc_core.readers.tables.headers import Quantity, squash
from scuc_core.readers.tables.names import folded
from scuc_core.readers.tables.options import Options, Unsettled, hint
from scuc_core.readers.tables.stamps import fixed_zone
from scuc_core.readers.tables.table import Table, Understood
from scuc_core.readers.tables.timeline import Timeline
from scuc_core.readers.tables.weather.formats import Format, Site, open_weather
from scuc_core.readers.tables.weather.quantities import (
    AIR,
    DIRECTION,
    LATITUDE,
    LONGITUDE,
    STATION,
    SUN,
    WIND,
)
from scuc_core.readers.tables.weather.values import Values, read_values

MAX_STATIONS = 1_000
_STEADY = 0.2
"""The mean wind vector's least length, as a share of the mean speed, for an hour to have a direction."""


@dataclass(frozen=True)
class Station:
    """Hourly means, indexed by hours since 1970. They are NaN where the files have no value."""

    name: str
    named: bool
    """Whether the file names it; otherwise it is called after the file."""
    files: tuple[str, ...]
    series: dict[Quantity, pd.Series]
    offsets: pd.Series | None
    """Seconds by which the clock is ahead of UTC."""
    site: Site | None
    wind_height_m: float | None
    clock_changes: dict[int, str]


@dataclass(frozen=True)
class Stations:
    """What a set of files holds."""

    stations: tuple[Station, ...]
    understood: tuple[Understood, ...]
    dated: bool
    typical: bool


def read_stations(files: Sequence[File], options: Options) -> Stations:
    """Files that name the same station, or that each lack what the other has, make one station."""
    stations: dict[str, Station] = {}
    spelt: dict[str, str] = {}
    understood, lacking = [], {}
    first: Timeline | None = None
    for file in files:
        table, found = open_weather(file, options)
        table.shares_options = len(files) > 1
        timeline = _timeline(table, found, first)
        first = first or timeline
        values = read_values(table, found, timeline.step_hours)
        if not values:
            raise table.missing(AIR)
        for station in _split(table, found, timeline, values):
            if station.named:
                name = spelt.setdefault(folded(station.name), station.name)
            else:
                name = _place_for(station, stations)
            stations[name] = (
                _merged(stations[name], station) if name in stations else replace(station, name=name)
            )
            lacking[name] = {
                q: table.missing(q) for q in (AIR, WIND) if not (found.split or table.left_out(q))
            }
        understood.append(table.understood(found.name, timeline.zone))
    for name, errors in lacking.items():
        for quantity in errors.keys() - stations[name].series.keys():
            raise errors[AIR if AIR in errors and AIR not in stations[name].series else quantity]
    assert first
    return Stations(tuple(stations.values()), tuple(understood), first.dated, first.typical)


def _timeline(table: Table, found: Format, first: Timeline | None) -> Timeline:
    """Later files are moved onto the first one's clock."""
    clock: dt.tzinfo | None = found.zone if found.converts else None
    shared = first is not None and first.offsets is not None and not np.ptp(first.offsets)
    if first and shared and first.offsets is not None:
        clock = fixed_zone(first.offsets[0])
    timeline = Timeline.of(table, zone=found.zone, clock=clock, ending=found.ending, typical=found.typical)
    if timeline.zone == "UTC" and not table.options.time_zone:
        table.note(
            f"Hours are in UTC, as in the file, and not local time. {hint('time_zone', 'Europe/Rome')}"
        )
    if first is None:
        return timeline
    if (first.dated, first.typical) != (timeline.dated, timeline.typical):
        raise InputError(
            f"{table.name} and {first.table.name} cannot be combined: all files must have real dates, "
            "or all be typical years, or all have no dates."
        )
    if first.zone != timeline.zone:
        if first.offsets is not None and timeline.offsets is not None:
            cause = f"{table.name} keeps {timeline.zone}, but {first.table.name} keeps {first.zone}."
            raise Unsettled(cause, "time_zone", "Europe/Rome")
        table.note(f"Its clock was taken to be that of {first.table.name}; only one of them states its zone.")
    elif shared and found.zone not in (None, clock) and not table.options.time_zone:
        table.note(f"Times were moved from {found.zone} to {clock}, the clock of {first.table.name}.")
    return timeline


def _split(table: Table, found: Format, timeline: Timeline, values: dict[Quantity, Values]) -> list[Station]:
    column = table.find(STATION)
    if column is not None and not any(table.cells(column)):
        column = None
    groups = {"": np.arange(len(table))} if column is None else table.groups(column, folded)
    if column is not None:
        table.use(column, STATION.key)
    if len(groups) > MAX_STATIONS:
        raise InputError(f"{table.name}: the file is above the limit of {MAX_STATIONS:,} stations.")
    timeline.check_size(len(groups))
    places = _places(table)
    height = table.options.wind_height_m
    if height is None and WIND in values:
        match = WIND.match(table.headers[values[WIND].column])
        height = (match and match.height_m) or found.wind_height_m
    stations = []
    for key, rows in groups.items():
        site = Site.of(table.options.latitude, table.options.longitude)
        site = site or (places and Site.of(*(float(place[rows[0]]) for place in places))) or None
        name = key or found.station.strip()[:150]
        changes = {} if found.reports else timeline.clock_changes(rows, (v.values for v in values.values()))
        stations.append(
            Station(
                name=name or PurePath(table.name).stem[:150] or "main",
                named=bool(name),
                files=(table.name,),
                series={quantity: _hourly(timeline, found, values, quantity, rows) for quantity in values},
                offsets=None if timeline.offsets is None else timeline.hourly(timeline.offsets, rows).ffill(),
                site=site or found.sites.get(key) or found.sites.get(""),
                wind_height_m=height,
                clock_changes=changes,
            )
        )
    return stations


def _places(table: Table) -> list[np.ndarray]:
    """Each row's latitude and longitude, if the table has both."""
    if (table.options.latitude is None) != (table.options.longitude is None):
        absent = "latitude" if table.options.latitude is None else "longitude"
        raise Unsettled(f"{table.name}: a site needs both a latitude and a longitude.", absent, 45)
    latitude, longitude = table.find(LATITUDE), table.find(LONGITUDE)
    if latitude is None or longitude is None:
        return []
    table.use(latitude, LATITUDE.key)
    table.use(longitude, LONGITUDE.key)
    return [table.numbers(column)[0] for column in (latitude, longitude)]


def _hourly(
    timeline: Timeline, found: Format, values: dict[Quantity, Values], quantity: Quantity, rows: np.ndarray
) -> pd.Series:
    table, (column, written) = timeline.table, values[quantity]
    if quantity == DIRECTION:
        return _mean_direction(timeline, written, values[WIND].values if WIND in values else None, rows)
    means = timeline.hourly(written, rows)
    preceding = (
        quantity == SUN and found.name == "Open-Meteo" and "instant" not in squash(table.headers[column])
    )
    if preceding and timeline.step_hours == 1 and not table.options.stamps:
        table.note(
            "Open-Meteo's irradiance is the mean of the hour before its time, so hour 1 has that of 01:00. "
            + hint("stamps", "start")
        )
        return means.shift(-1)
    return means


def _mean_direction(
    timeline: Timeline, degrees: np.ndarray, speed: np.ndarray | None, rows: np.ndarray
) -> pd.Series:
    """The direction of the mean wind vector, so that 350 and 10 make 0 and calms do not count."""
    timeline, degrees = replace(timeline, hours=timeline.hours[rows]), degrees[rows]
    weights = np.ones(len(rows)) if speed is None else np.nan_to_num(speed[rows], nan=1.0) + 1e-9
    angles, every = np.radians(degrees), np.arange(len(rows))
    east, north, total, plain = (
        timeline.hourly(part, every)
        for part in (weights * np.sin(angles), weights * np.cos(angles), weights + 0 * angles, degrees)
    )
    mean = np.degrees(np.arctan2(east, north)).round(6) % 360
    return mean.mask(plain == 360, 360.0).where(np.hypot(east, north) > _STEADY * total)


def _place_for(station: Station, stations: dict[str, Station]) -> str:
    """The name of the station that an unnamed one is part of, or else a free name."""
    for other in stations.values():
        if not other.named and not other.series.keys() & station.series.keys():
            return other.name
    name, count = station.name, 1
    while name in stations:
        count += 1
        name = f"{station.name} {count}"
    return name


def _merged(one: Station, other: Station) -> Station:
    """Where both have a value, the first file's stands."""

    def joined(first: pd.Series | None, second: pd.Series | None) -> pd.Series | None:
        if first is None or second is None:
            return second if first is None else first
        hours = pd.RangeIndex(
            min(first.index[0], second.index[0]), max(first.index[-1], second.index[-1]) + 1
        )
        return first.reindex(hours).fillna(second.reindex(hours))

    return replace(
        one,
        files=(*one.files, *other.files),
        series={q: joined(one.series.get(q), other.series.get(q)) for q in one.series | other.series},
        offsets=joined(one.offsets, other.offsets),
        site=one.site or other.site,
        wind_height_m=one.wind_height_m if WIND in one.series else other.wind_height_m,
        clock_changes=one.clock_changes | other.clock_changes,
    )
