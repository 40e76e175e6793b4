"""Studies small enough to work out by hand, and points for the runner to compute."""

import os
import time
from pathlib import Path

from scuc_core import InputError, Study

STATIC_WEATHER = {"air": 35.0, "wind": 0.5, "sun": 900.0}
_HOARD = []


def corridor(hours=2, load=100.0, air=20.0, wind=3.0, sun=0.0, **settings):
    """$20 power behind one 60 MVA line, and $50 power beside the load."""

    def hourly(value):
        return list(value) if isinstance(value, list | tuple) else [value] * hours

    weather = {
        "air_temperature_c": air,
        "wind_speed_m_s": wind,
        "irradiance_w_m2": sun,
        "wind_direction_deg": 90,
    }
    return Study.parse(
        {
            "name": "corridor",
            "hours": hours,
            "buses": [{"name": name, "base_kv": 138} for name in "AB"],
            "branches": [{"name": "A-B", "from_bus": "A", "to_bus": "B", "x_pu": 0.1, "rating_mva": 60}],
            "loads": [{"name": "town", "bus": "B", "p_mw": 1, "profile": "load"}],
            "profiles": {"load": hourly(load)},
            "units": [
                {"name": "cheap", "bus": "A", "max_mw": 400, "cost_per_mwh": 20},
                {"name": "dear", "bus": "B", "max_mw": 400, "cost_per_mwh": 50},
            ],
            "weather": [{name: hourly(value) for name, value in weather.items()}],
            "settings": {"gap": 0, **settings},
        }
    )


def bypass(hours=2, load=100.0, **settings):
    """The corridor beside a weak parallel line, which holds the pair to 20 MW until it is opened."""
    study = corridor(hours, load, **{"switching": "free", **settings})
    weak = {"name": "weak", "from_bus": "A", "to_bus": "B", "x_pu": 0.1, "rating_mva": 10}
    return study.replace(branches=[*study.branches, weak], breakers=[{"branch": "weak", "switchable": True}])


def weather_file(path, days):
    """A CSV file of days from 1 July 2024, each with a constant air temperature, wind and sun."""
    rows = [
        f"2024-07-{day:02} {hour:02}:00,{air},{wind},90,{sun}"
        for day, (air, wind, sun) in enumerate(days, 1)
        for hour in range(24)
    ]
    header = "time,air_temperature_c,wind_speed_m_s,wind_direction_deg,irradiance_w_m2"
    path.write_text("\n".join([header, *rows]) + "\n")
    return path


def square(number, log, fate="", *, stop):
    """Notes each try in the file `log`."""
    with open(log, "a") as file:
        file.write(f"{number}\n")
    if fate == "die" or (fate == "die once" and tries(log).count(number) == 1):
        os._exit(1)
    if fate == "grow":
        _HOARD.append(b"x" * 350_000_000)
        time.sleep(1.1)  # loky looks at a worker's memory once a second
    if fate == "refuse":
        raise InputError("not this one")
    return {"value": number**2 / (fate != "crash")}


def tries(log):
    return [int(line) for line in Path(log).read_text().split()]
