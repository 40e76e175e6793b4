"""Load, wind and solar profiles, unit tables, and templates."""

import numpy as np
import pytest

from scuc_core import InputError, load
from scuc_core.readers.files import File
from scuc_core.readers.tables import Unsettled, apply_files, read_profiles, read_units, template, with_hours
from scuc_core.results.spreadsheet import to_csv, to_excel
from scuc_core.study.hourly import bus_loads, renewable_range
from tests.readers.tables.making import HEADER, file, rows

PLANTS = [("W1", "wind", 30), ("W2", "wind", 10), ("Roof", "solar", 20)]
STUDY = load("six-bus").replace(
    renewables=[{"name": n, "bus": "1", "kind": k, "capacity_mw": c} for n, k, c in PLANTS]
)
HOURS = np.arange(1, 25)


def hourly(header, row, **options):
    return read_profiles(file(f"hour,{header}", [f"{h},{row(h)}" for h in HOURS]), STUDY, **options).apply()


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("load_mw", 1),
        ("Demand (kW)", 1000),
        ("load", 1),
        ("MW", 1),
        ("Load (%)", 100 / 256),
        ("factor", 1 / 256),
    ],
)
def test_a_total_keeps_each_loads_share_and_power_factor(header, scale):
    p, q = bus_loads(hourly(header, lambda h: (200 + h) * scale).study)
    np.testing.assert_allclose(p, np.outer([0, 0, 0.2, 0.4, 0.4, 0], 200 + HOURS))
    np.testing.assert_allclose(q, 0.2875 * p)


def test_columns_for_loads_and_buses_and_the_rest_of_a_total():
    applied = hourly("L3_MW,bus 6 (MW),L3 (MVAr),total (MW),price", lambda h: f"{h},10,5,{110 + h},3")
    p, q = bus_loads(applied.study)
    np.testing.assert_allclose(p[2:], [HOURS, [50] * 24, [50] * 24, [10] * 24])
    np.testing.assert_allclose(q[2], 5)
    assert {"A load was added at bus 6.", "Columns that were not read: 'price'."} <= {
        note.split(" Did")[0] for note in applied.notes
    }


def test_buses_as_bare_numbers_or_as_rows():
    wide = hourly("3,4", lambda h: f"{40 + h},90").study
    lines = [f"{h},{bus},{40 + h if bus == 3 else 90}" for h in HOURS for bus in (3, 4)]
    long = read_profiles(file("hour,bus,load (MW)", lines), STUDY).apply().study
    for study in (wide, long):
        np.testing.assert_allclose(bus_loads(study)[0][2:5], [40 + HOURS, [90] * 24, bus_loads(STUDY)[0][4]])


def test_wind_and_solar():
    study = hourly("wind (MW),Roof (pu)", lambda h: f"{h},0.5").study
    np.testing.assert_allclose(renewable_range(study)[1], [0.75 * HOURS, 0.25 * HOURS, [10] * 24])
    assert study.loads == STUDY.loads
    renamed = hourly("Farm A", lambda h: h / 4, columns={"W2": "Farm A"}, units={"W2": "MW"}).study
    np.testing.assert_allclose(renamed.renewables[1].available_mw, HOURS / 4)


@pytest.mark.parametrize(
    ("header", "value", "message"),
    [
        ("load", 0.8, r"'load' has no unit.*units\.load=MW"),
        ("load", 200_000, "'load' has no unit"),
        ("W2 (MW)", 11, "plant 'W2' is outside 0 to its capacity of 10 MW in hours 1-24"),
        ("W2 (MW)", -1, "line 2.*is below 0"),
        ("L3 (MW),load (MW)", "90,80", "the load is less than its parts"),
        ("L33 (MW)", 9, "no column holds the load"),
    ],
)
def test_bad_profiles(header, value, message):
    with pytest.raises(InputError, match=f"^data.csv.*{message}"):
        hourly(header, lambda h: value)


def test_energy_by_the_half_hour_and_the_day_of_a_long_file():
    lines = [f"2024-07-{day},{period},{day * 5}" for day in (13, 14) for period in range(1, 49)]
    table = file("date,period,load (MWh)", lines)
    np.testing.assert_allclose(
        bus_loads(read_profiles(table, STUDY).apply("2024-07-14").study)[0].sum(axis=0), 140
    )
    both = apply_files(STUDY, load=table, weather=file(HEADER, rows()))
    assert bus_loads(both.study)[0][:, 0].sum() == pytest.approx(140)
    assert "The day is 2024-07-14, the first that the weather and the load share." in both.notes


def test_the_horizon():
    short = file("load (MW)", "200", "210", "220")
    assert read_profiles(short, with_hours(STUDY, 1)).apply().study.hours == 3
    with pytest.raises(Unsettled, match=r"has 3 hours, but the study has 24.*hours=3"):
        read_profiles(short, STUDY).apply()
    assert (
        read_profiles(short, STUDY, hours=3).apply().study.spinning_reserve_mw
        == STUDY.spinning_reserve_mw[:3]
    )


def test_units_are_changed_and_added():
    table = file(
        "Unit,Bus,Pmin (MW),Pmax (GW),Marginal cost ($/MWh),Ramp (MW/min),Min up time (h),Initial state (h)",
        "g2,2,8,0.15,,,,-3",
        "Peaker,bus 4,5,0.04,80,2,0,2",
    )
    applied = read_units(table).apply(STUDY)
    first, changed, _, new = applied.study.units
    assert first == STUDY.units[0]
    assert (changed.min_mw, changed.max_mw, changed.cost_per_mwh, changed.ramp_up_mw) == (8, 150, 23, None)
    assert (changed.initially_on, changed.initial_hours, changed.min_up_hours) == (False, 3, 3)
    assert (new.bus, new.max_mw, new.cost_per_mwh, new.ramp_down_mw, new.min_up_hours) == (
        "4",
        40,
        80,
        120,
        1,
    )
    assert "New to the study: Peaker" in " ".join(applied.notes)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["name,max_mw", "G11,100"], r"line 2: there is no unit 'G11'\. Did you mean 'G1'"),
        (["name,bus", "G1,7"], "line 2: there is no bus '7'"),
        (
            ["name,min_mw,startup_limit_mw", "G3,40,20"],
            r"line 2: startup_limit_mw \(20\) is below min_mw \(40\)",
        ),
        (["name,max_mw,a,b,c", "G1,220,1,2,3"], "either order"),
        (["name,cost_points", "G1,100 2000"], "line 2.*not a list of pairs"),
    ],
)
def test_bad_units(lines, message):
    with pytest.raises(InputError, match=message):
        read_units(file(lines)).apply(STUDY)


AWKWARD = STUDY.replace(
    units=[
        *STUDY.units,
        {
            "name": "=SUM(A1)",
            "bus": "1",
            "max_mw": 9,
            "cost_points": [(0, 1), (9, 90.5)],
            "cold_starts": [{"after_hours_off": 4, "cost": 7}],
        },
    ]
)


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("kind", ["weather", "load", "loads", "renewables", "units", "breakers"])
@pytest.mark.parametrize("name", ["awkward", "rts-24"])
def test_a_template_comes_back_unchanged(name, kind, form):
    study = AWKWARD if name == "awkward" else load(name)
    table = template(kind, study)
    data = to_csv(table).encode() if form == "csv" else to_excel({kind: table})
    part = kind if kind in ("weather", "units", "breakers") else "load"
    after = apply_files(study, **{part: File("template", data)}).study
    assert (after.units, after.all_breakers(), after.branches) == (
        study.units,
        study.all_breakers(),
        study.branches,
    )
    assert [s.replace(source="") for s in after.weather] == [s.replace(source="") for s in study.weather]
    for arrays in (bus_loads, renewable_range):
        np.testing.assert_allclose(arrays(after), arrays(study), atol=1e-4)
