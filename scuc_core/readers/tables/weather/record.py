"""A weather record: its days, and a study in one day's weather."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from scuc_core.errors import InputError
from scuc_core.readers.files import File, Source, open_file
from scuc_core.readers.tables import stamps
from scuc_core.readers.tables.applied import Applied, listing
from scuc_core.readers.tables.days import Calendar, Date, hour_list
from scuc_core.readers.tables.options import SHELTER, Options, Unsettled, hint, without_hints
from scuc_core.readers.tables.timeline import fill_gaps
from scuc_core.readers.tables.weather.assign import with_stations
from scuc_core.readers.tables.weather.quantities import AIR, DIRECTION, FIELDS, SUN, WIND
from scuc_core.readers.tables.weather.stations import Station, Stations, read_stations
from scuc_core.readers.tables.weather.sun import assumed_sun
from scuc_core.study import Study, Weather

MAX_FILES = 100
SHEAR_EXPONENT = 1 / 7
"""Wind speed grows as this power of height over open ground."""
_STANDARD_MAST_M = 10.0


class WeatherDay(NamedTuple):
    """Some hours from one midnight."""

    date: dt.date | None
    tables: dict[str, pd.DataFrame]
    """By station: `hour`, and the four series of `Weather`, with the wind as it reaches the lines."""
    notes: tuple[str, ...]
    """Every assumption, from reading the files on."""


def read_weather(source: Source | Sequence[Source], **options: Any) -> WeatherRecord:
    """The weather in a file, or in several: one for each station, or for each quantity."""
    sources = [source] if isinstance(source, str | PathLike | File) else list(source)
    if not 1 <= len(sources) <= MAX_FILES:
        raise InputError(f"Give 1 to {MAX_FILES} weather files, not {len(sources)}.")
    settled = Options.of(options)
    return WeatherRecord(read_stations([open_file(each) for each in sources], settled), settled)


class WeatherRecord:
    """Hourly weather at one station or more. `read_weather` makes it."""

    def __init__(self, read: Stations, options: Options) -> None:
        self._stations, self._options = read.stations, options
        self.understood = read.understood
        """What was made of each file."""
        self.dated, self.typical = read.dated, read.typical
        self.stations = tuple(station.name for station in read.stations)
        self._filled = {
            (station.name, quantity): series if quantity == DIRECTION else fill_gaps(series)
            for station in read.stations
            for quantity, series in station.series.items()
        }
        needed = {
            f"the {quantity.label}{self._at(name)}": series
            for (name, quantity), series in self._filled.items()
            if quantity in (AIR, WIND)
        }
        self._file = listing([each.file for each in self.understood], 3)
        if not needed:
            raise InputError(f"{self._file}: there is neither air temperature nor wind speed.")
        self._calendar = Calendar.of(self._file, needed, self.dated, self.typical)

    @property
    def days(self) -> tuple[dt.date, ...]:
        """Every whole day. Those of a typical year are dated 2001, or 2000 if it has 29 February."""
        return self._calendar.days

    def day(self, date: Date = None, hours: int | None = None) -> WeatherDay:
        """A day, by default the first whole one; or `hours` hours from its midnight."""
        whole = 24 if self.dated else min(self._calendar.length, 24)
        window = self._calendar.window(date, hours or whole)
        shared = set.intersection(*(set(each.notes) for each in self.understood))
        notes = [
            f"{each.file}: " * (note not in shared) + note for each in self.understood for note in each.notes
        ]
        if not self.dated and date is not None:
            notes.append("The weather has no dates, so its first hours were taken.")
        elif not self.dated and self._calendar.length > len(window):
            notes.append(f"The first {len(window)} of the file's {self._calendar.length:,} hours were taken.")
        elif date is None and len(self.days) > 1:
            first = self._calendar.describe(window.start)
            notes.append(f"The weather is that of {first}, the first of {len(self.days):,} whole days.")
        tables = {station.name: self._table(station, window, notes) for station in self._stations}
        start = stamps.to_date(window.start // 24) if self.dated else None
        return WeatherDay(start, tables, tuple(dict.fromkeys(notes)))

    def apply(self, study: Study, date: Date = None) -> Applied:
        """The study with these stations in place of its own, from the midnight that starts `date`."""
        day = self.day(date, study.hours)
        notes = list(day.notes)
        if study.hours < 24 and self.dated:
            notes.append(
                f"The study is shorter than a day, so it takes {hour_list(range(1, study.hours + 1))}."
            )
        series = {station.name: self._series(station, day, study, notes) for station in self._stations}
        when = f", {stamps.describe(day.date, self.typical)}" if day.date else ""
        weather = [
            Weather(
                name=station.name,
                source=" ".join([f"{listing(station.files)}{when}.", *map(without_hints, notes)])[:2000],
                **series[station.name],
            )
            for station in self._stations
        ]
        factors = {station.name: self._wind_factor(station) for station in self._stations}
        placed = with_stations(study, weather, factors, self._options.lines)
        return Applied(placed.study, (*notes, *placed.notes, *self._solar_warning(placed.study, day)))

    def _at(self, station: str) -> str:
        return f" at {station}" if len(self.stations) > 1 else ""

    def _wind_factor(self, station: Station) -> float:
        mast = station.wind_height_m or _STANDARD_MAST_M
        return ((self._options.line_height_m or mast) / mast) ** SHEAR_EXPONENT * SHELTER[
            self._options.shelter
        ]

    def _table(self, station: Station, window: pd.RangeIndex, notes: list[str]) -> pd.DataFrame:
        at, hours = self._at(station.name), np.arange(1, len(window) + 1)
        notes += [text for hour, text in station.clock_changes.items() if hour in window]
        changed = np.isin(window, list(station.clock_changes))
        columns = {quantity: np.full(len(window), np.nan) for quantity in FIELDS}
        for quantity, measured in station.series.items():
            columns[quantity] = self._filled[station.name, quantity].reindex(window).to_numpy(copy=True)
            bridged = measured.reindex(window).isna().to_numpy() & ~np.isnan(columns[quantity]) & ~changed
            if bridged.any():
                notes.append(f"The {quantity.label}{at} was interpolated in {hour_list(hours[bridged])}.")
        notes += [f"There is no {q.label}{at}." for q in (AIR, WIND) if q not in station.series]
        if WIND in station.series:
            columns[WIND] = np.minimum(columns[WIND] * self._wind_factor(station), 75.0)
            notes += self._wind_notes(station)
        if (unknown := np.isnan(columns[DIRECTION]) & (columns[WIND] > 0)).any():
            notes.append(
                f"There is no wind direction{at} in {hour_list(hours[unknown])}, so it is taken to be "
                "along every line, which cools least."
            )
        if (dark := np.isnan(columns[SUN])).any():
            offsets = (
                None
                if station.offsets is None
                else station.offsets.reindex(window, method="nearest").to_numpy()
            )
            sun, words = assumed_sun(window.to_numpy(), offsets, station.site, self.dated)
            columns[SUN][dark] = sun[dark]
            notes.append(
                f"There is no irradiance{at} in {hour_list(hours[dark])}, so lines are given {words}"
            )
        return pd.DataFrame(
            {"hour": hours} | {FIELDS[q]: values.round(3) + 0.0 for q, values in columns.items()}
        )

    def _wind_notes(self, station: Station) -> list[str]:
        options, at, mast = self._options, self._at(station.name), station.wind_height_m
        if options.line_height_m is None and options.shelter == "open":
            if mast is None or mast == _STANDARD_MAST_M:
                return []
            return [f"The wind{at} is that at {mast:g} m, and was not corrected. {hint('line_height_m', 15)}"]
        reasons = [] if options.shelter == "open" else [f"a {options.shelter.replace('-', ' ')} route"]
        if options.line_height_m:
            measured = f"{mast:g} m" if mast else f"an assumed {_STANDARD_MAST_M:g} m"
            reasons.insert(
                0, f"conductors at {options.line_height_m:g} m under a wind measured at {measured}"
            )
        return [f"Wind speed{at} was multiplied by {self._wind_factor(station):.3f}, for {listing(reasons)}."]

    def _series(self, station: Station, day: WeatherDay, study: Study, notes: list[str]) -> dict[str, Any]:
        table = day.tables[station.name]
        series = {field: [None if v != v else v for v in table[field].tolist()] for field in FIELDS.values()}
        for quantity, unit in ((AIR, "°C"), (WIND, "m/s")):
            if quantity in station.series:
                continue
            static = getattr(study.settings, f"static_{FIELDS[quantity]}")
            if self._options.columns.get(quantity.key, "?").casefold() not in ("", "none"):
                raise Unsettled(
                    f"{listing(station.files)}: there is no {quantity.label}. Add the file that has "
                    f"it, or do without it and take the static rating's {static:g} {unit}.",
                    *(f"columns.{quantity.key}", "none"),
                )
            series[FIELDS[quantity]] = [static] * study.hours
            notes.append(
                f"The {quantity.label}{self._at(station.name)} is the static rating's {static:g} {unit}."
            )
            if quantity == WIND:
                series[FIELDS[DIRECTION]] = [None] * study.hours
        return series

    def _solar_warning(self, study: Study, day: WeatherDay) -> list[str]:
        plants = [
            plant.name for plant in study.renewables if plant.kind == "solar" and plant.available_mw is None
        ]
        if not plants or not any(note.startswith("There is no irradiance") for note in day.notes):
            return []
        return [f"The assumed sun is safe for lines, but may overstate the output of {listing(plants)}."]
