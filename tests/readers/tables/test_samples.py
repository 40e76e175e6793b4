"""Real weather files, against their own text and against pvlib."""

import csv
import datetime as dt
import io
from collections import defaultdict
from importlib.metadata import distribution
from statistics import fmean

import numpy as np
import pytest

from scuc_core import InputError, load
from scuc_core.readers.tables import read_weather
from tests.readers.tables.making import day_of

AIR, WIND, DIRECTION, SUN = "air_temperature_c", "wind_speed_m_s", "wind_direction_deg", "irradiance_w_m2"
DWD = "dwd_produkt_{}_stunde_20210814_20230214_04177.txt"


def records(text, first, delimiter=","):
    return csv.DictReader(io.StringIO(text[text.index(first) :].split("\n\n")[0]), delimiter=delimiter)


def by_parts(row, *names):
    return dt.datetime(*(int(row[name]) for name in names))


def epw(text):
    for c in csv.reader(text.splitlines()[8:]):
        time = dt.datetime(2001, int(c[1]), int(c[2]), int(c[3]) - 1)
        yield time, {AIR: c[6], WIND: c[21], DIRECTION: c[20], SUN: c[13]}


def tmy3(text):
    for r in records(text, "Date ("):
        time = dt.datetime.strptime(f"2001/{r['Date (MM/DD/YYYY)'][:5]}", "%Y/%m/%d")
        values = {AIR: r["Dry-bulb (C)"], WIND: r["Wspd (m/s)"], DIRECTION: r["Wdir (degrees)"]}
        yield time.replace(hour=int(r["Time (HH:MM)"][:2]) - 1), values | {SUN: r["GHI (W/m^2)"]}


def nsrdb(text):
    for r in records(text, "Year,"):
        values = {AIR: r["Temperature"], WIND: r["Wind Speed"], DIRECTION: r["Wind Direction"], SUN: r["GHI"]}
        yield by_parts(r, "Year", "Month", "Day", "Hour"), values


def pvgis(text):
    for r in records(text, "time(UTC)"):
        time = dt.datetime.strptime(f"2001{r['time(UTC)'][4:]}", "%Y%m%d:%H%M")
        yield time, {AIR: r["T2m"], WIND: r["WS10m"], DIRECTION: r["WD10m"], SUN: r["G(h)"]}


def power(text):
    for r in records(text, "YEAR,"):
        yield (
            by_parts(r, "YEAR", "MO", "DY", "HR"),
            {AIR: r["T2M"], WIND: r["WS10M"], SUN: r["ALLSKY_SFC_SW_DWN"]},
        )


def berlin(text):
    for r in records(text, "time,t"):
        values = {AIR: r["temperature_2m (°C)"], DIRECTION: r["wind_direction_10m (°)"]}
        yield dt.datetime.fromisoformat(r["time"]), values | {WIND: float(r["wind_speed_10m (km/h)"]) / 3.6}


def rome(text):
    for r in records(text, "time,t"):
        time = dt.datetime(1970, 1, 1) + dt.timedelta(seconds=int(r["time"]))
        yield time, {AIR: r["temperature_2m (°C)"], WIND: r["wind_speed_10m (m/s)"]}
        if time != dt.datetime(2024, 7, 14):
            yield time - dt.timedelta(hours=1), {SUN: r["shortwave_radiation (W/m²)"]}


def lcd(text):
    for r in records(text, "STATION"):
        air, wind = r["HourlyDryBulbTemperature"], r["HourlyWindSpeed"]
        if "LATITUDE" not in r:
            air, wind = air and (float(air) - 32) / 1.8, wind and float(wind) * 1609.344 / 3600
        yield (
            dt.datetime.fromisoformat(r["DATE"][:13]),
            {AIR: air, WIND: wind, DIRECTION: r["HourlyWindDirection"]},
        )


def dwd(text):
    for r in records(text.replace(" ", ""), "STATIONS_ID", ";"):
        values = {AIR: r["TT_TU"]} if "TT_TU" in r else {WIND: r["F"], DIRECTION: r["D"]}
        yield dt.datetime.strptime(r["MESS_DATUM"], "%Y%m%d%H"), values


SAMPLES = {
    "epw_amsterdam_iwec.epw": (epw, "EPW", "UTC+01:00", 3),
    "tmy3_723170_greensboro.csv": (tmy3, "TMY3", "UTC-05:00", 3),
    "nsrdb_psm3_2017.csv": (nsrdb, "NSRDB", "UTC-07:00", 3),
    "pvgis_tmy_45N_8E_full.csv": (pvgis, "PVGIS", "UTC", 365),
    "nasa_power_malta.csv": (power, "NASA POWER", "UTC", 3),
    "open_meteo_berlin_november.csv": (berlin, "Open-Meteo", "UTC", 1),
    "open_meteo_rome_unixtime.csv": (rome, "Open-Meteo", "UTC", 3),
    "noaa_lcd_v1_atlanta_imperial_january.csv": (lcd, "NOAA LCD", "not stated", 3),
    "noaa_lcd_v2_lincoln_metric_january.csv": (lcd, "NOAA LCD", "not stated", 3),
    DWD.format("ff"): (dwd, "DWD", "UTC", 3),
    DWD.format("tu"): (dwd, "DWD", "UTC", 3),
}


@pytest.fixture
def folder(reference_data):
    return reference_data / "weather"


def whole(record):
    table = record.day(record.days[0], 24 * len(record.days)).tables[record.stations[0]]
    return table.set_axis([dt.datetime.combine(day, dt.time(h)) for day in record.days for h in range(24)])


def test_no_sample_is_left_out(folder):
    assert {path.name for path in folder.iterdir()} == set(SAMPLES)


@pytest.mark.parametrize("name", SAMPLES)
def test_every_value_is_that_of_the_raw_text(folder, name):
    parse, kind, zone, days = SAMPLES[name]
    record = read_weather(folder / name)
    assert record.understood[0].format.startswith(kind)
    assert (record.understood[0].time_zone, len(record.days)) == (zone, days)
    raw = defaultdict(list)
    for time, values in parse((folder / name).read_text("utf-8")):
        for field, value in values.items():
            raw[time, field] += [] if value == "" else [float(value)]
    read = whole(record).to_dict("index")
    assert {time for time, _ in raw} == set(read)
    for (time, field), values in raw.items():
        if values and (field != DIRECTION or len(set(values)) == 1):
            assert read[time][field] == pytest.approx(fmean(values), abs=1e-3), (time, field)
        elif values and max(values) - min(values) < 90:
            assert min(values) <= read[time][field] <= max(values), time


@pytest.mark.parametrize("name", ["epw", "nsrdb", "pvgis", "723170TYA.CSV", "703165TY.csv"])
def test_pvlib_reads_the_same(request, name):
    from pvlib import iotools

    readers = {"epw": iotools.read_epw, "nsrdb": iotools.read_nsrdb_psm4, "pvgis": iotools.read_pvgis_tmy}
    if name in readers:
        path = next(request.getfixturevalue("folder").glob(f"{name}*"))
    else:
        path = distribution("pvlib").locate_file(f"pvlib/data/{name}")
    theirs = readers.get(name, iotools.read_tmy3)(path)[0]
    ours = whole(read_weather(path))
    for field, column in ((AIR, "temp_air"), (WIND, "wind_speed"), (SUN, "ghi")):
        hourly = theirs[column].to_numpy(dtype=float).reshape(len(ours), -1).mean(axis=1)
        np.testing.assert_allclose(ours[field], hourly, atol=1e-3)


def test_dwd_files_make_one_station(folder):
    both = [folder / DWD.format(part) for part in ("tu", "ff")]
    (station,) = read_weather(both).apply(load("six-bus")).study.weather
    assert (station.air_temperature_c[:2], station.wind_speed_m_s[:3]) == ((15.0, 13.4), (0.9, 0.9, 1.2))
    with pytest.raises(InputError, match=r"no wind speed.*columns\.wind_speed=none"):
        read_weather(both[0]).apply(load("six-bus"))
    alone = read_weather(both[0], columns={"wind_speed": "none"}).apply(load("six-bus"))
    assert set(alone.study.weather[0].wind_speed_m_s) == {0.5}


def test_a_typical_year_ignores_the_year(folder):
    path = folder / "pvgis_tmy_45N_8E_full.csv"
    assert day_of(path, "1999-12-31")[0][AIR].iloc[-1] == 2.1
    with pytest.raises(InputError, match="no 29 February"):
        day_of(path, "2024-02-29")
    with pytest.raises(InputError, match=r"nothing for 2024-07-14.*first whole day is 2025-07-14"):
        day_of(folder / "nasa_power_malta.csv", "2024-07-14")


@pytest.mark.parametrize(
    ("name", "site"), [("open_meteo_rome_unixtime.csv", "Rome"), ("tmy3_723170_greensboro.csv", "Greensboro")]
)
def test_the_assumed_sun_is_no_weaker_than_the_measured(folder, name, site):
    measured = whole(read_weather(folder / name))[SUN]
    assumed = whole(read_weather(folder / name, columns={"irradiance": "none"}))[SUN]
    assert (assumed >= measured - 5).all(), site
    assert assumed.max() < 1.2 * measured.max()
