"""What the built cases share: a load shape, real weather, and geometry from the diagram."""

from __future__ import annotations

import math
from functools import cache
from importlib.resources import files
from typing import Any

import pandas as pd
from pvlib.iotools import read_tmy3

from scuc_core.study import Study, Weather

Data = dict[str, Any]

# A synthetic summer weekday, as shares of the peak.
SUMMER_DAY = (
    *(0.68, 0.65, 0.63, 0.62, 0.62, 0.65, 0.71, 0.78, 0.84, 0.89, 0.93, 0.96),
    *(0.98, 0.99, 1.00, 1.00, 0.99, 0.97, 0.94, 0.92, 0.90, 0.86, 0.79, 0.72),
)
STATION = "NREL's TMY3 record for Greensboro, North Carolina (station 723170), as shipped with pvlib"


@cache
def _typical_year() -> pd.DataFrame:
    return read_tmy3(files("pvlib") / "data" / "723170TYA.CSV", map_variables=True)[0]


def weather(name: str, month: int, day: int) -> Weather:
    """A day of the typical year. TMY3 stamps each hour at its end, so a date's 24 rows are hours 1 to 24."""
    year = _typical_year()
    rows = year[year["Date (MM/DD/YYYY)"].str.startswith(f"{month:02}/{day:02}/")]
    date = pd.Timestamp(rows["Date (MM/DD/YYYY)"].iloc[0])
    return Weather(
        name=name,
        air_temperature_c=tuple(rows["temp_air"]),
        wind_speed_m_s=tuple(rows["wind_speed"]),
        wind_direction_deg=tuple(rows["wind_direction"]),
        irradiance_w_m2=tuple(rows["ghi"]),
        source=f"{date.day} {date:%B %Y} in {STATION}.",
    )


def editable(study: Study) -> Data:
    """A converted network as plain data, without the rounding noise of per-unit conversion."""

    def tidy(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: tidy(item) for key, item in value.items()}
        if isinstance(value, list):
            return [tidy(item) for item in value]
        return round(value, 6) + 0.0 if isinstance(value, float) else value

    return tidy(study.model_dump(mode="json"))


def set_azimuths(data: Data) -> None:
    """Give each overhead line its bearing between its buses' positions, with north upwards."""
    at = {bus["name"]: (bus["x"], bus["y"]) for bus in data["buses"]}
    for branch in data["branches"]:
        if branch.get("kind", "line") == "line":
            (x1, y1), (x2, y2) = at[branch["from_bus"]], at[branch["to_bus"]]
            branch["azimuth_deg"] = round(math.degrees(math.atan2(x2 - x1, y2 - y1))) % 180


def clear_positions(data: Data) -> None:
    """Leave the drawing to the diagram, whose own layout is clearer than pandapower's."""
    for bus in data["buses"]:
        bus.update(x=None, y=None)


def follow_summer_day(data: Data) -> None:
    """Make the loads the day's peak, with 3% of load as spinning reserve and 6% as operating reserve."""
    for load in data["loads"]:
        load.update(name=f"load {load['bus']}", profile="load")
    peak_mw = sum(load["p_mw"] for load in data["loads"])
    data.update(
        hours=len(SUMMER_DAY),
        profiles={"load": SUMMER_DAY},
        spinning_reserve_mw=[round(0.03 * peak_mw * share) for share in SUMMER_DAY],
        operating_reserve_mw=[round(0.06 * peak_mw * share) for share in SUMMER_DAY],
    )


def losses(branches: list[str], units: list[str]) -> list[Data]:
    """One contingency for each."""
    return [
        *({"name": f"line {name}", "branches": [name]} for name in branches),
        *({"name": f"unit {name}", "units": [name]} for name in units),
    ]
