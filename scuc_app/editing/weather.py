"""The Weather page's tables, presets and sliders."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scuc_app.editing import cells
from scuc_app.editing.parts import PartTable
from scuc_app.editing.table import Column, Row, Table
from scuc_core.study import Branch, Study, Weather

AIR, WIND, DIRECTION, SUN = "air_temperature_c", "wind_speed_m_s", "wind_direction_deg", "irradiance_w_m2"
_RANGES = {AIR: (-90.0, 70.0), WIND: (0.0, 75.0), SUN: (0.0, 1600.0)}
_EDITED = "Edited in the dashboard."


@dataclass(frozen=True)
class Preset:
    """A synthetic day: air and wind go from their first value at 03:00 to their second at 15:00."""

    name: str
    symbol: str
    air_c: tuple[float, float]
    wind_m_s: tuple[float, float]
    noon_w_m2: float
    daylight_hours: float


PRESETS = {
    "hot": Preset("Hot and still", "thermometer-sun", (27, 41), (0.4, 0.2), 1000, 14),
    "windy": Preset("Windy", "wind", (14, 22), (6, 9), 650, 13),
    "winter": Preset("Winter", "snow", (-6, 2), (2.5, 4), 300, 9),
}


def station_named(study: Study, name: str | None) -> Weather:
    """The station of that name, or the first if it is gone."""
    return next((station for station in study.weather if station.name == name), study.weather[0])


class Hours(Table):
    """One station's weather by hour; the key is its name."""

    def columns(self) -> list[Column]:
        comes_from = "Degrees from north, or a point such as SW. Empty: along every line, which cools least."
        return [
            Column("hour", "Hour", None, "Hour 1 is 00:00 to 01:00."),
            Column(AIR, "Air (°C)"),
            Column(WIND, "Wind (m/s)"),
            Column(DIRECTION, "Wind from (°)", cells.bearing, comes_from, optional=True),
            Column(SUN, "Sun (W/m²)"),
        ]

    def rows(self) -> list[Row]:
        station = station_named(self.study, self.key)
        return [
            {
                "hour": hour + 1,
                **{field: getattr(station, field)[hour] for field in (AIR, WIND, DIRECTION, SUN)},
            }
            for hour in range(self.study.hours)
        ]

    def write(self, rows: list[Row]) -> Study:
        station = station_named(self.study, self.key)
        edited = _edited(
            station, {field: [row[field] for row in rows] for field in (AIR, WIND, DIRECTION, SUN)}
        )
        return self.study.replace(
            weather=[edited if other is station else other for other in self.study.weather]
        )


class Adjustments(PartTable):
    """How each line's weather differs from its station's."""

    table, model, growable = "branches", Branch, False

    def columns(self) -> list[Column]:
        return [
            self.column("name", "Line", None),
            self.choice("station", "Station", self.study.weather),
            self.column("air_offset_c", "Air offset (°C)"),
            self.column("wind_factor", "Wind factor"),
            self.column("sun_factor", "Sun factor"),
            self.column("azimuth_deg", "Bearing (°)", cells.bearing),
            self.column("elevation_m", "Elevation (m)", help="Thin air cools less."),
            self.column(
                "max_temperature_c", "Limit (°C)", help="The conductor's highest allowed temperature."
            ),
        ]


def with_preset(study: Study, preset: Preset, only: str | None = None) -> Study:
    """The preset's day at one station or at all. Wind keeps its direction where that is known."""
    clock = np.arange(study.hours) % 24 + 0.5
    afternoon = (1 + np.cos(2 * np.pi * (clock - 15) / 24)) / 2
    day = {
        AIR: np.interp(afternoon, (0, 1), preset.air_c).round(1).tolist(),
        WIND: np.interp(afternoon, (0, 1), preset.wind_m_s).round(2).tolist(),
        SUN: (preset.noon_w_m2 * _sun_shape(study.hours, preset.daylight_hours)).round().tolist(),
        "source": f"Synthetic: the preset '{preset.name}'.",
    }
    stations = [dict(station) for station in study.weather] or [
        {"name": "main", DIRECTION: [None] * study.hours}
    ]
    return study.replace(
        weather=[
            station | day | {DIRECTION: [270.0 if d is None else d for d in station[DIRECTION]]}
            if only in (None, station["name"])
            else station
            for station in stations
        ]
    )


def levels(station: Weather) -> dict[str, float]:
    """What the sliders show: the warmest air, the mean wind and the strongest sun."""
    return {
        AIR: max(station.air_temperature_c),
        WIND: float(np.mean(station.wind_speed_m_s)),
        SUN: max(station.irradiance_w_m2),
    }


def with_level(study: Study, name: str | None, field: str, level: float, everywhere: bool) -> Study:
    """Bring a station to one of its `levels`, keeping the day's shape; others may move in step."""
    chosen = station_named(study, name)
    now = levels(chosen)[field]

    def moved(station: Weather) -> dict:
        values = np.array(getattr(station, field))
        if field == AIR:
            values = values + level - now
        elif now > 0:
            values = values * level / now
        else:
            values = values + level * (_sun_shape(study.hours, 13) if field == SUN else 1.0)
        return _edited(
            station, {field: values.clip(*_RANGES[field]).round(0 if field == SUN else 2).tolist()}
        )

    return study.replace(weather=[moved(s) if everywhere or s is chosen else s for s in study.weather])


def _sun_shape(hours: int, daylight_hours: float) -> np.ndarray:
    from_noon = (np.arange(hours) % 24 - 12) / daylight_hours
    return np.where(np.abs(from_noon) < 0.5, np.cos(np.pi * from_noon), 0.0)


def _edited(station: Weather, series: dict[str, list]) -> dict:
    """The station with new values, and a source that no longer claims them."""
    same = all(tuple(values) == getattr(station, field) for field, values in series.items())
    stated = station.source
    source = stated if same or stated.endswith(_EDITED) else f"{stated[:1900]} {_EDITED}".strip()
    return dict(station) | series | {"source": source}
