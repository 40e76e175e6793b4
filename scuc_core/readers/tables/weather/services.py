"""The JSON of Open-Meteo, PVGIS and NASA POWER, as the rows of the same services' CSV."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from scuc_core.errors import InputError
from scuc_core.readers.files import parse_json

MAX_JSON_VALUES = 5_000_000


def rows_from_json(text: str, name: str) -> list[list[str]]:
    if sum(map(text.count, ",[{")) > MAX_JSON_VALUES:
        raise InputError(f"{name}: the JSON is above the limit of {MAX_JSON_VALUES:,} values.")
    data = parse_json(text, name)
    try:
        rows = _open_meteo(data) if "hourly" in data else _pvgis(data) if "outputs" in data else _power(data)
        return [[_cell(value) for value in row] for row in rows]
    except (KeyError, IndexError, TypeError, AttributeError, ValueError):
        raise InputError(
            f"{name}: this JSON is not hourly data from Open-Meteo, PVGIS or NASA POWER."
        ) from None


def _cell(value: Any) -> str:
    return "" if value is None else f"{value:.6f}" if isinstance(value, float) else str(value)


def _open_meteo(data: Any) -> Iterable[Iterable[Any]]:
    about, units = ("latitude", "longitude", "utc_offset_seconds"), data["hourly_units"]
    yield from (about, [data[key] for key in about])
    yield [key if key == "time" else f"{key} ({units[key]})" for key in data["hourly"]]
    yield from zip(*data["hourly"].values(), strict=True)


def _pvgis(data: Any) -> Iterable[Iterable[Any]]:
    site, rows = data["inputs"]["location"], data["outputs"].get("tmy_hourly") or data["outputs"]["hourly"]
    yield from ([f"{key} (decimal degrees): {site[key]}"] for key in ("latitude", "longitude"))
    yield rows[0]
    yield from ([row[key] for key in rows[0]] for row in rows)


def _power(data: Any) -> Iterable[Iterable[Any]]:
    series, (longitude, latitude, *_) = data["properties"]["parameter"], data["geometry"]["coordinates"]
    yield [f"NASA/POWER in {data['header']['time_standard']} Latitude {latitude} Longitude {longitude}"]
    yield ["time", *(f"{key} ({data['parameters'][key]['units']})" for key in series)]
    for time in next(iter(series.values())):
        yield [time, *(values[time] for values in series.values())]
