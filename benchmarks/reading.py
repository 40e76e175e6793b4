"""How reading time grows with a file's length, against pandas parsing the same bytes.

Each synthetic file is read at one length and at ten times that length. Linear growth is a ratio of 10.
"""

from __future__ import annotations

import argparse
import io
import time
from collections.abc import Callable

import numpy as np
import pandas as pd

from scuc_core import Study, load
from scuc_core.readers.files import File
from scuc_core.readers.tables import read_breakers, read_profiles, read_weather
from scuc_core.results.spreadsheet import to_excel

Case = tuple[bytes, Callable[[File], object]]
RANDOM = np.random.default_rng(0)


def weather_table(hours: int) -> pd.DataFrame:
    ranges = {
        "temp (C)": (-10, 35),
        "wind (m/s)": (0, 15),
        "direction (deg)": (0, 360),
        "ghi (W/m2)": (0, 1000),
    }
    values = {name: RANDOM.uniform(*ends, hours).round(1) for name, ends in ranges.items()}
    return pd.DataFrame({"time": pd.date_range("2010-01-01", periods=hours, freq="h"), **values})


def clean_weather(hours: int) -> Case:
    return weather_table(hours).to_csv(index=False).encode(), read_weather


def european_weather(hours: int) -> Case:
    text = weather_table(hours).to_csv(index=False, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M")
    return text.encode("cp1252"), read_weather


def weather_workbook(hours: int) -> Case:
    return to_excel({"weather": weather_table(hours)}), read_weather


def event_log(events: int) -> Case:
    log = {
        "time": pd.date_range("2010-01-01", periods=events, freq="17min"),
        "breaker": [f"L{line}" for line in RANDOM.integers(events // 20, size=events)],
        "state": RANDOM.choice(["open", "closed"], events),
    }
    return pd.DataFrame(log).to_csv(index=False).encode(), read_breakers


def load_by_bus(buses: int) -> Case:
    loads = [{"name": f"L{bus}", "bus": f"B{bus}", "p_mw": 10} for bus in range(buses)]
    study = Study.parse({"buses": [{"name": each["bus"]} for each in loads], "loads": loads})
    table = pd.DataFrame(
        RANDOM.uniform(5, 15, (24, buses)).round(2), columns=[f"B{bus} (MW)" for bus in range(buses)]
    )
    return table.rename_axis("hour").to_csv().encode(), lambda file: read_profiles(file, study).apply()


CASES: dict[str, tuple[Callable[[int], Case], int, str]] = {
    "Weather, clean CSV": (clean_weather, 87_600, "hours"),
    "Weather, semicolons and decimal commas": (european_weather, 87_600, "hours"),
    "Weather, Excel": (weather_workbook, 87_600, "hours"),
    "Breaker event log": (event_log, 200_000, "events"),
    "A day's load by bus, read and applied": (load_by_bus, 10_000, "buses"),
}


def seconds(work: Callable[[], object], repeats: int) -> float:
    """The least processor time of several runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def reading_seconds(case: Case, repeats: int) -> float:
    data, read = case
    return seconds(lambda: read(File("benchmark", data)), repeats)


def pandas_seconds(data: bytes, repeats: int) -> float:
    if data.startswith(b"PK"):
        return seconds(lambda: pd.read_excel(io.BytesIO(data)), repeats)
    form = {"sep": ";", "decimal": ","} if b";" in data[:100] else {}
    return seconds(lambda: pd.read_csv(io.BytesIO(data), **form), repeats)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="Multiplies every length.")
    parser.add_argument("--repeats", type=int, default=2)
    arguments = parser.parse_args()
    read_weather(File("warm", clean_weather(24)[0])).apply(load("six-bus"))
    print("| File | Length | MB | Seconds | Against a tenth of the length | Against pandas parsing alone |")
    print("| --- | --- | ---: | ---: | ---: | ---: |")
    for name, (make, length, unit) in CASES.items():
        length = round(length * arguments.scale)
        cases = make(length // 10), make(length)
        short, long = (reading_seconds(case, arguments.repeats) for case in cases)
        data = cases[1][0]
        print(
            f"| {name} | {length:,} {unit} | {len(data) / 1e6:.1f} | {long:.2f} | {long / short:.1f}x "
            f"| {long / pandas_seconds(data, arguments.repeats):.1f}x |",
            flush=True,
        )


if __name__ == "__main__":
    main()
