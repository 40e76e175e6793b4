"""Known weather formats: what each states about its units, clock and site outside its columns."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from scuc_core.readers.files import File
from scuc_core.readers.tables.headers import Quantity, split_unit, squash
from scuc_core.readers.tables.numbers import parse_number
from scuc_core.readers.tables.options import Options
from scuc_core.readers.tables.sheet import Sheet, read_sheet
from scuc_core.readers.tables.stamps import fixed_zone
from scuc_core.readers.tables.table import Table
from scuc_core.readers.tables.weather.quantities import AIR, DIRECTION, FIELDS, SUN, WIND, is_weather_header
from scuc_core.readers.tables.weather.services import rows_from_json

_SI = {AIR: "C", WIND: "m/s", SUN: "W/m2"}
_EPW_COLUMNS = {
    **dict(enumerate(("Year", "Month", "Day", "Hour"))),
    **{6: "Dry bulb temperature", 13: "Global horizontal radiation", 20: "Wind direction", 21: "Wind speed"},
}
_EPW_WIDTH = 35
_DWD_COLUMNS = {
    AIR: ("tttu", "tt10", "tt"),
    WIND: ("f", "ff", "ff10"),
    DIRECTION: ("d", "dd", "dd10"),
    SUN: ("fglberg", "gs10"),
}


class Site(NamedTuple):
    latitude: float
    longitude: float
    note: str = ""
    """Set if the place only stands in for the station's."""

    @classmethod
    def of(cls, latitude: float | None, longitude: float | None) -> Site | None:
        if latitude is None or longitude is None or not (abs(latitude) <= 90 and abs(longitude) <= 360):
            return None
        return cls(latitude, (longitude + 180) % 360 - 180)


@dataclass(frozen=True)
class Format:
    """What is known of a table beyond its own headers and cells."""

    name: str = "Weather table"
    station: str = ""
    sites: Mapping[str, Site | None] = field(default_factory=dict)
    """By the value of the station column; under '' if there is one site."""
    zone: dt.tzinfo | None = None
    converts: bool = False
    """Whether times written in UTC are to be moved to `zone`."""
    ending: bool | None = None
    typical: bool = False
    wind_height_m: float | None = None
    columns: Mapping[Quantity, int] = field(default_factory=dict)
    units: Mapping[Quantity, str] = field(default_factory=dict)
    reports: bool = False
    """Whether an hour may have any number of rows, on a clock that never changes."""
    split: bool = False
    """Whether temperature and wind come in separate files."""


def open_weather(file: File, options: Options) -> tuple[Table, Format]:
    sheet = read_sheet(file, options, is_weather_header, ("°C", "°F", "℃", "m²"), rows_from_json)
    starts = [squash(sheet.cells(row)[0][:40]) for row in range(min(len(sheet.rows), 30))]
    if "location" in starts and "dataperiods" in starts:
        return _epw(sheet, options, starts.index("location"), starts.index("dataperiods") + 1)
    table = Table.of(sheet, options, is_weather_header)
    headers = {squash(header): column for column, header in reversed(list(enumerate(table.headers)))}
    for recognise in (_tmy3, _nsrdb, _pvgis, _open_meteo, _power, _lcd, _dwd, _pvlib):
        if found := recognise(table, headers):
            return table, found
    return table, Format(sites={"": _site_in_text(table)})


def _number(text: str | None) -> float | None:
    number = parse_number(text or "")
    # Places and offsets have no thousands, so either mark is a decimal one.
    return number and min((value for value in number[:2] if isinstance(value, float)), key=abs)


def _zone(hours: float | None) -> dt.tzinfo | None:
    return fixed_zone(hours * 3600) if hours is not None and abs(hours) <= 14 else None


def _preamble(table: Table) -> str:
    return "\n".join(" ".join(cells)[:500] for cells in table.above[:-1])


def _site_in_text(table: Table) -> Site | None:
    found = [
        re.search(
            rf"{word}(?: \(decimal degrees\))?[:=\s]+(-?\d+(?:[.,]\d+)?)", _preamble(table), re.IGNORECASE
        )
        for word in ("latitude", "longitude")
    ]
    return Site.of(*(match and _number(match[1]) for match in found))


def _records(table: Table, key: str) -> list[dict[str, str]]:
    """The rows of a small table above the header, if one of its headers is `key`."""
    for row, cells in enumerate(table.above[:-1]):
        if key in (keys := [squash(cell) for cell in cells[:200]]):
            return [dict(zip(keys, values, strict=False)) for values in table.above[row + 1 : -1]]
    return []


def _site_of(record: Mapping[str, str]) -> Site | None:
    return Site.of(_number(record.get("latitude")), _number(record.get("longitude")))


def _epw(sheet: Sheet, options: Options, location: int, first: int) -> tuple[Table, Format]:
    about = [*sheet.cells(location), *[""] * 9]
    headers = [_EPW_COLUMNS.get(column, f"Field {column + 1}") for column in range(_EPW_WIDTH)]
    site, zone = Site.of(_number(about[6]), _number(about[7])), _zone(_number(about[8]))
    found = Format(
        "EPW",
        about[1],
        {"": site},
        zone,
        ending=True,
        typical=True,
        wind_height_m=10,
        units=_SI,
        reports=True,
    )
    return Table(sheet, options, headers, first), found


def _tmy3(table: Table, headers: Mapping[str, int]) -> Format | None:
    if not {"etrwm2", "drybulbc", "wspdms"} <= headers.keys():
        return None
    about = next((cells for cells in table.above[:-1] if len(cells) >= 6), [""] * 6)
    site, zone = Site.of(_number(about[4]), _number(about[5])), _zone(_number(about[3]))
    return Format("TMY3", about[1], {"": site}, zone, ending=True, typical=True, wind_height_m=10)


def _nsrdb(table: Table, headers: Mapping[str, int]) -> Format | None:
    if not (records := _records(table, "localtimezone")):
        return None
    about = records[0]
    stated = {
        AIR: about.get("temperatureunits"),
        WIND: about.get("windspeedunits"),
        SUN: about.get("ghiunits"),
    }
    return Format(
        "NSRDB",
        f"NSRDB {about.get('locationid', '')}".strip(),
        {"": _site_of(about)},
        _zone(_number(about.get("timezone"))),
        ending=False,
        wind_height_m=2,
        units={quantity: unit or _SI[quantity] for quantity, unit in stated.items()},
    )


def _pvgis(table: Table, headers: Mapping[str, int]) -> Format | None:
    if not ({"t2m", "ws10m"} <= headers.keys() and headers.keys() & {"gh", "gi", "gbi"}):
        return None
    table.notes = [note for note in table.notes if not note.endswith("is not data.")]  # Its legend.
    level = "gi" in headers and re.search(r"slope:\s*0 deg", _preamble(table), re.IGNORECASE)
    return Format(
        "PVGIS",
        sites={"": _site_in_text(table)},
        zone=dt.UTC,
        ending=False,
        typical="gh" in headers,
        columns={SUN: headers["gi"]} if level else {},
        units=_SI,
    )


def _open_meteo(table: Table, headers: Mapping[str, int]) -> Format | None:
    records = [
        r for r in _records(table, "utcoffsetseconds") if _number(r.get("utcoffsetseconds")) is not None
    ]
    if not records:
        return None
    sites = {record.get("locationid", ""): _site_of(record) for record in records}
    offsets = {_number(record["utcoffsetseconds"]) for record in records}
    zone = _zone((offsets.pop() or 0.0) / 3600) if len(offsets) == 1 else None
    return Format("Open-Meteo", sites=sites, zone=zone, converts=True, ending=False)


def _power(table: Table, headers: Mapping[str, int]) -> Format | None:
    preamble = _preamble(table)
    if "nasa/power" not in preamble.casefold():
        return None
    site = _site_in_text(table)
    solar_time = _zone(round(site.longitude / 15)) if site else None
    described = {
        squash(line.split()[0]): split_unit(line)[1] for line in preamble.split("\n") if line.strip()
    }
    units = {
        quantity: described.get(header, "")
        for quantity in FIELDS
        for header in headers
        if quantity.match(header)
    }
    zone = dt.UTC if re.search(r"\bin utc\b", preamble, re.IGNORECASE) else solar_time
    return Format("NASA POWER", sites={"": site}, zone=zone, ending=False, units=units)


def _lcd(table: Table, headers: Mapping[str, int]) -> Format | None:
    """The file names no units, but pressure is near 30 in inches of mercury and near 1,000 in hPa."""
    if "hourlydrybulbtemperature" not in headers:
        return None
    names = ("hourlyaltimetersetting", "hourlystationpressure", "hourlysealevelpressure")
    cells = [cell for name in names if name in headers for cell in table.cells(headers[name])[:500]]
    pressures = [pressure for cell in cells if (pressure := _number(cell))]
    units = {}
    if pressures:
        imperial = np.median(pressures) < 100
        units = {AIR: "F", WIND: "mph"} if imperial else {AIR: "C", WIND: "m/s"}
        if not {AIR.key, WIND.key} <= table.options.units.keys():
            table.note(
                f"The file names no units. Its pressures are in {'inHg' if imperial else 'hPa'}, "
                f"so it was read in °{units[AIR]} and {units[WIND]}."
            )
    return Format("NOAA LCD", ending=False, wind_height_m=10, units=units, reports=True)


def _dwd(table: Table, headers: Mapping[str, int]) -> Format | None:
    if not {"stationsid", "messdatum"} <= headers.keys():
        return None
    columns = {
        quantity: headers[name]
        for quantity, names in _DWD_COLUMNS.items()
        for name in names
        if name in headers
    }
    return Format(
        "DWD",
        sites={"": Site(47.5, 10.5, "in southern Germany")},
        zone=dt.UTC,
        ending="fglberg" in headers,
        wind_height_m=10,
        columns=columns,
        units={**_SI, SUN: "J/cm2"},
        split=True,
    )


def _pvlib(table: Table, headers: Mapping[str, int]) -> Format | None:
    if not {"temp_air", "wind_speed"} <= set(table.headers):
        return None
    table.note("The headers are pvlib's, so values without a unit were read in its °C, m/s and W/m².")
    return Format("pvlib table", units=_SI)
