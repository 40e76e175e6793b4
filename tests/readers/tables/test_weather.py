"""Units, clocks, gaps, stations and assumptions of weather tables."""

import json
import pickle

import numpy as np
import pytest

from scuc_core import InputError, load
from scuc_core.readers.files import File
from scuc_core.readers.tables import Unsettled, read_weather, with_hours
from scuc_core.study.hourly import renewable_range
from tests.readers.tables.making import HEADER, day_of, file, rows

AIR = [hour + 0.5 for hour in range(24)]


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("Temp (°F),Wind (mph)", "77,10", [25, 4.47]),
        ("temperature_k,wind_speed_knots", "298.15,10", [25, 5.144]),
        ("T [degC],WS [km/h]", "25,18", [25, 5]),
        ("t2m,wind_ms", "298.15,calm", [25, 0]),
        ("tmpf,sknt", "77,10", [25, 5.144]),
        ("temp_air,wind_speed", "25,3", [25, 3]),
        ("Temperature (dew point),Temperature (C),wind 80m (m/s),wind 10m (m/s)", "9,25,8,3", [25, 3]),
    ],
)
def test_units(header, row, expected):
    assert day_of(file(header, [row] * 24))[0].iloc[0, 1:3].tolist() == expected


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("temp,wind (m/s)", "30,3", r"'temp' has no unit.*°C or °F or K.*units\.air_temperature=C"),
        ("temp (C),wind", "30,3", r"'wind' has no unit.*units\.wind_speed=m/s"),
        ("temp (C),wind (bft)", "30,3", "'bft', which is not a known unit"),
        ("temp (C),wind (m/s)", "95,3", r"line 2.*'95' as °C is no possible air temperature.*units\."),
        ("temp (C),breeze (m/s)", "30,3", r"no column holds the wind speed.*columns\.wind_speed"),
    ],
)
def test_doubtful_units_and_columns_are_asked(header, row, message):
    with pytest.raises(Unsettled, match=message):
        read_weather(file(header, [row] * 24))


def test_compass_points():
    points = ["N", "ssw", "North-East", "West", "VRB", "360"] * 4
    table, notes = day_of(file("temp (C),wind (m/s),direction", [f"20,2,{point}" for point in points]))
    np.testing.assert_array_equal(table.wind_direction_deg[:6], [0, 202.5, 45, 270, np.nan, 360])
    assert "no wind direction in hours 5, 11, 17 and 23" in notes


def test_sub_hourly_rows_are_averaged_and_amounts_become_rates():
    lines = [
        f"2024-07-14 {h:02}:{m:02},{h + m / 30},2,{350 if m else 10},{9 + m / 10}"
        for h in range(24)
        for m in (0, 30)
    ]
    table = day_of(file(HEADER.replace("W/m2", "J/cm2"), lines))[0]
    assert table.air_temperature_c.tolist() == AIR
    assert (set(table.wind_direction_deg), table.irradiance_w_m2[0]) == (
        {0},
        pytest.approx(21e4 / 3600, abs=1e-3),
    )


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("time", lambda h: f"2024-07-14 {h:02}:00"),
        ("time", lambda h: f"2024-07-{14 + h // 24} {h % 24:02}:00"),
        ("date,hour", lambda h: f"2024-07-14,{h}"),
        ("date,hour", lambda h: f"2024-07-14,{h - 1}"),
        ("date,hour", lambda h: f"2024-07-14,{h * 100}"),
        ("date,hour ending", lambda h: f"2024-07-14,HE{h:02}"),
        ("date,time", lambda h: f"2024-07-14,{h - 1:02}:00 - {h:02}:00"),
        ("year,doy,hour", lambda h: f"2024,196,{h}"),
        ("hour", str),
    ],
)
def test_hour_1_is_the_hour_after_midnight(header, stamp):
    table = file(f"{header},temp (C),wind (m/s)", [f"{stamp(h)},{h - 0.5},1" for h in range(1, 25)])
    assert day_of(table, "2024-07-14")[0].air_temperature_c.tolist() == AIR


def test_the_first_whole_day_and_another_time_zone():
    table = file(HEADER, rows("2024-07-13", range(20, 24), "Z"), rows(zone="Z"))
    assert day_of(table)[0].air_temperature_c.tolist() == AIR
    assert day_of(table, time_zone="Europe/Rome")[0].air_temperature_c.tolist() == AIR[-2:] + AIR[:-2]
    with pytest.raises(Unsettled, match="no time zone 'Mars'"):
        read_weather(table, time_zone="Mars")


def numbered(day, hours):
    return [f"{day},{hour},{hour},1" for hour in range(1, hours + 1)]


SHORT = [0.5, 1.5, 2.5, 3.5]
DAYS = {
    "23, local": (file(HEADER, rows("2024-03-31", [0, 1, *range(3, 24)])), {}, SHORT, 23.5),
    "23, offsets": (
        file(HEADER, rows("2024-03-31", [0, 1], "+01:00"), rows("2024-03-31", range(3, 24), "+02:00")),
        {},
        SHORT,
        23.5,
    ),
    "23, from UTC": (
        file(HEADER, rows("2024-03-10", range(5, 24), "Z"), rows("2024-03-11", range(4), "Z")),
        {"time_zone": "America/New_York"},
        [5.5, 6.5, 7, 7.5],
        3.5,
    ),
    "23, numbered": (
        file("date,hour,temp (C),wind (m/s)", numbered("2024-03-10", 23)),
        {},
        [1, 2, 2.5, 3],
        23,
    ),
    "25, local": (
        file(
            HEADER,
            rows("2024-10-27", range(3)),
            "2024-10-27 02:00,4.5,1,1,1",
            rows("2024-10-27", range(3, 24)),
        ),
        {},
        [0.5, 1.5, 3.5, 3.5],
        23.5,
    ),
    "25, from UTC": (
        file(HEADER, rows("2024-10-26", [22, 23], "Z"), rows("2024-10-27", range(23), "Z")),
        {"time_zone": "Europe/Rome"},
        [22.5, 23.5, 1, 2.5],
        22.5,
    ),
    "25, numbered": (
        file("date,hour,temp (C),wind (m/s)", numbered("2024-10-27", 25)),
        {},
        [1, 2, 3.5, 5],
        25,
    ),
}


@pytest.mark.parametrize("case", DAYS)
def test_a_day_of_23_or_25_hours_is_aligned_and_says_how(case):
    source, options, first, last = DAYS[case]
    table, notes = day_of(source, **options)
    air = table.air_temperature_c.tolist()
    assert (len(air), air[:4], air[-1]) == (24, first, last)
    assert f"The day has {case[:2]} hours: 02:00-03:00" in notes


def test_a_time_that_comes_twice_on_another_day_is_asked():
    twice = file(HEADER, rows(), "2024-07-14 02:00,4.5,1,1,1")
    with pytest.raises(Unsettled, match=r"line 26: this time is also at data\.csv, line 4"):
        read_weather(twice)
    assert day_of(twice, repeats="mean")[0].air_temperature_c[2] == 3.5


@pytest.mark.parametrize("code", ["", "NA", "-999", "-9999.0", "999.9", "99.9", "-99", "8888"])
def test_short_gaps_are_filled_and_said(code):
    lines = [f"{h + 1},{code if 5 <= h <= 7 else h + 0.5},1" for h in range(24)]
    table, notes = day_of(file("hour,temp (C),wind (m/s)", lines), missing="8888")
    assert table.air_temperature_c.tolist() == AIR
    assert "air temperature was interpolated in hours 6-8" in notes


def test_a_long_gap_spoils_only_its_day():
    record = read_weather(file(HEADER, rows(hours=[*range(5), *range(9, 24)]), rows("2024-07-15")))
    assert [day.day for day in record.days] == [15]
    with pytest.raises(InputError, match="on 2024-07-14 the air temperature is missing in hours 6-9"):
        record.day("2024-07-14")


def test_sites_90_degrees_apart_have_solar_peaks_6_hours_apart():
    lines = [f"2024-04-15 {h:02}:00Z,{lon},45,{lon},20,2" for lon in (0, -90) for h in range(24)]
    day = read_weather(file("time,station,lat,lon,temp (C),wind (m/s)", lines)).day()
    east, west = (
        np.average(table.hour - 0.5, weights=table.irradiance_w_m2 * (table.irradiance_w_m2 > 400))
        for table in day.tables.values()
    )
    assert (east, west) == pytest.approx((12, 18), abs=0.05)
    assert "a clear sky at latitude 45, longitude -90" in " ".join(day.notes)


def test_with_no_site_the_assumed_sun_is_at_least_any_sites():
    table = file("time,temp (C),wind (m/s)", [f"2024-01-15 {h:02}:00,20,2" for h in range(24)])
    anywhere, notes = day_of(table)
    for latitude, longitude, zone in (
        (-34, 151, "Australia/Sydney"),
        (40, -4, "Europe/Madrid"),
        (1, 104, "UTC+8"),
    ):
        site = day_of(table, latitude=latitude, longitude=longitude, time_zone=zone)[0]
        assert (anywhere.irradiance_w_m2 >= site.irradiance_w_m2).all()
    assert anywhere.irradiance_w_m2[0] == 0
    assert "strongest clear sky" in notes
    assert "along every line" in notes


def test_stations_are_assigned_to_lines_and_share_a_clock():
    coast = file(HEADER, rows(zone="+01:00"), name="coast.csv")
    hill = file(HEADER, rows("2024-07-13", [23], "Z"), rows(zone="Z"), name="hill.csv")
    study = (
        pickle.loads(pickle.dumps(read_weather([coast, hill], lines={"hill": "2-4, 4-5"})))
        .apply(load("six-bus"))
        .study
    )
    assert [station.air_temperature_c[:2] for station in study.weather] == [(0.5, 1.5), (23.5, 0.5)]
    assert [branch.name for branch in study.branches if branch.station == "hill"] == ["2-4", "4-5"]
    again = read_weather(coast).apply(study)
    assert not any(branch.station for branch in again.study.branches)
    assert "The station of 2-4 and 4-5 is not in this weather" in " ".join(again.notes)
    with pytest.raises(InputError, match=r"no branch '2-44'\. Did you mean '2-4'"):
        read_weather([coast, hill], lines={"hill": "2-44"}).apply(study)


@pytest.mark.parametrize("spelling", ["SÃO BENTO", "São  Bento", "Sa\u0303o Bento", "\uff33ão Bento"])
def test_a_station_spelt_another_way_is_the_same_station(spelling):
    header = f"{HEADER},station"
    morning = [f"{row},São Bento" for row in rows(hours=range(12))]
    evening = [f"{row},{spelling}" for row in rows(hours=range(12, 24))]
    for source in (file(header, morning, evening), [file(header, morning), file(header, evening)]):
        assert read_weather(source).stations == ("São Bento",)
        assert day_of(source)[0].air_temperature_c.tolist() == AIR


def test_height_and_shelter_reach_lines_but_not_wind_farms():
    study = load("six-bus").replace(renewables=[{"name": "W", "bus": "1", "capacity_mw": 50}])
    table = file("temp (C),wind at 80 m (m/s)", ["20,6"] * 24)
    record = read_weather(table, line_height_m=20, shelter="sheltered")
    corrected = record.apply(study).study
    assert corrected.weather[0].wind_speed_m_s[0] == pytest.approx(6 * 0.25 ** (1 / 7) / 2, abs=1e-3)
    np.testing.assert_allclose(
        renewable_range(corrected)[1], renewable_range(read_weather(table).apply(study).study)[1]
    )
    assert record.apply(corrected).study == corrected


def test_a_study_takes_as_many_hours_as_it_has():
    record = read_weather(file(HEADER, rows(), rows("2024-07-15")))
    for hours in (1, 30):
        station = record.apply(with_hours(load("six-bus"), hours)).study.weather[0]
        assert list(station.air_temperature_c) == (AIR * 2)[:hours]
    with pytest.raises(InputError, match="missing in hours 25-30"):
        record.apply(with_hours(load("six-bus"), 30), "2024-07-15")


def test_suspect_and_variable_reports_of_noaa():
    header = "STATION,DATE,HourlyStationPressure,HourlyDryBulbTemperature,HourlyWindSpeed,HourlyWindDirection"
    table, notes = day_of(
        file(header, [f"7,2024-07-14T{h:02}:53:00,29.9,{'12s' if h == 3 else 50},0,VRB" for h in range(24)])
    )
    assert set(table.air_temperature_c) == {10}
    assert "suspect" in notes


HOURS = range(24)
SERVICES = {
    "Open-Meteo": {
        "latitude": 45.0,
        "longitude": 8.0,
        "utc_offset_seconds": 7200,
        "hourly_units": {"time": "unixtime", "temperature_2m": "°C", "wind_speed_10m": "km/h"},
        "hourly": {
            "time": [1720908000 + 3600 * h for h in HOURS],
            "temperature_2m": AIR,
            "wind_speed_10m": [7.2] * 24,
        },
    },
    "PVGIS": {
        "inputs": {"location": {"latitude": 45.0, "longitude": 8.0}},
        "outputs": {
            "tmy_hourly": [
                {"time(UTC)": f"20070714:{h:02}00", "T2m": AIR[h], "G(h)": 0.0, "WS10m": 2.0} for h in HOURS
            ]
        },
    },
    "NASA POWER": {
        "geometry": {"coordinates": [8.0, 45.0, 250.0]},
        "header": {"time_standard": "LST"},
        "parameters": {"T2M": {"units": "C"}, "WS10M": {"units": "m/s"}},
        "properties": {
            "parameter": {
                "T2M": {f"20240714{h:02}": AIR[h] for h in HOURS},
                "WS10M": {f"20240714{h:02}": 2.0 for h in HOURS},
            }
        },
    },
}


@pytest.mark.parametrize("service", SERVICES)
def test_the_json_of_services(service):
    source = File("reply.json", json.dumps(SERVICES[service]).encode())
    table = day_of(source, "2024-07-14")[0]
    assert read_weather(source).understood[0].format == f"{service} (JSON)"
    assert (table.air_temperature_c.tolist(), set(table.wind_speed_m_s)) == (AIR, {2})
