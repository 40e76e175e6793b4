"""scuc weather, scuc breakers, scuc template, and the flags that take tables."""

import json

import pytest

from scuc_core import load
from scuc_core.study.hourly import bus_loads
from tests.readers.tables.making import HEADER, file, rows


@pytest.fixture
def written(tmp_path):
    def write(name, *lines):
        (tmp_path / name).write_bytes(file(*lines).data)
        return tmp_path / name

    return write


def test_weather_prints_csv_alone(scuc, written):
    path = written("w.csv", HEADER, rows(), [row.replace(",0,0", ",,0") for row in rows("2024-07-15")])
    run = scuc("weather", path, "--date", "2024-07-15")
    lines = run.stdout.splitlines()
    assert lines[0] == "hour,air_temperature_c,wind_speed_m_s,wind_direction_deg,irradiance_w_m2"
    assert (run.returncode, len(lines), lines[1], lines[24]) == (
        0,
        25,
        "1,0.5,0.0,,0.0",
        "24,23.5,5.75,230.0,1150.0",
    )
    assert scuc("weather", written("again.csv", lines)).stdout == run.stdout
    assert "2024-07-14, the first of 2 whole days" in scuc("weather", path).stderr


def test_breakers_prints_what_was_read(scuc, written):
    run = scuc(
        "breakers", written("b.csv", "breaker,ops,rated ops,repair cost", "2-4,7,2000,950.5", "=A1,0,,")
    )
    assert run.stdout == "branch,operations,rated_operations,repair_cost\n2-4,7,2000,950.5\n'=A1,0,,\n"


def test_bad_input_is_one_message_and_status_2(scuc, written):
    path = written("w.csv", HEADER, rows("01/02/2024"))
    for arguments in (
        ("weather", path),
        ("weather", path, "--read", "date_order=dmy", "--date", "tomorrow"),
        ("weather", path, "--read", "date_order"),
        ("weather", path.with_name("absent.csv")),
        ("breakers", path),
        ("solve", "six-bus", "--date", "2024-01-01"),
    ):
        run = scuc(*arguments)
        assert (run.returncode, run.stdout, run.stderr.count("\n")) == (2, "", 1), arguments
    assert scuc("weather", path, "--read", "date_order=dmy", "--date", "2024-02-01").returncode == 0


def test_flags_replace_parts_of_a_study(scuc, written, tmp_path):
    run = scuc(
        *("export", "six-bus", tmp_path / "study.json", "--weather", written("w.csv", HEADER, rows())),
        *("--breakers", written("b.csv", scuc("template", "breaker-log", "six-bus").stdout)),
        *(
            "--load",
            written("l.csv", "load (MW)", ["180"] * 24),
            "--units",
            written("u.csv", "name,pmax", "G3,60"),
        ),
    )
    assert run.returncode == 0, run.stderr
    study = load(tmp_path / "study.json")
    assert (study.weather[0].air_temperature_c[3], study.breakers[0].operations, study.units[2].max_mw) == (
        3.5,
        2,
        60,
    )
    assert bus_loads(study)[0].sum() == pytest.approx(24 * 180)


def test_a_congested_line_in_cold_wind_from_a_file_is_cheaper_than_static(scuc, written):
    cold = written("cold.csv", "temp (F),wind (mph),direction,ghi (W/m2)", ["30,20,N,0"] * 24)
    costs = [
        json.loads(
            scuc(
                "solve",
                "six-bus",
                "--weather",
                cold,
                "--rating",
                rating,
                "--switching",
                "off",
                "--gap",
                0,
                "--json",
            ).stdout
        )["objective"]
        for rating in ("static", "ampacity")
    ]
    assert costs[1] < costs[0] - 10
