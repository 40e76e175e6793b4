"""Solved studies whose shedding has one known cause."""

import pytest

import scuc_core
from scuc_core.study import Study

CALM = {
    "air_temperature_c": [35] * 3,
    "wind_speed_m_s": [0.5] * 3,
    "wind_direction_deg": [90] * 3,
    "irradiance_w_m2": [900] * 3,
}


def unit(name="G1", bus="1", **more):
    return {
        "name": name,
        "bus": bus,
        "max_mw": 300,
        "cost_per_mwh": 20,
        "min_mvar": -200,
        "max_mvar": 200,
    } | more


def line(name="1-4", **more):
    return {"name": name, "from_bus": "1", "to_bus": "4", "x_pu": 0.1} | more


def texts(load=(80, 120, 80), q_mvar=0.0, level="warning", **parts):
    study = {
        "hours": len(load),
        "buses": [{"name": name, "base_kv": 138} for name in "14"],
        "branches": [line()],
        "loads": [{"name": "town", "bus": "4", "p_mw": 1, "q_mvar": q_mvar, "profile": "day"}],
        "profiles": {"day": load},
        "units": [unit()],
    }
    result = scuc_core.solve(Study.parse(study | parts))
    assert result.summary["verified"], result.verdict.headline
    return [message.text for message in result.messages if message.level == level]


def test_load_behind_a_full_line_names_the_hour_the_line_and_the_size():
    load = [120 if hour == 18 else 80 for hour in range(1, 25)]
    assert texts(load, branches=[line(rating_mva=100)]) == [
        "Hour 18: 20 MW is shed at bus 4 because line 1-4 is at its limit."
    ]


def test_hours_with_one_cause_share_a_sentence():
    assert texts((110, 120, 80, 105), branches=[line(rating_mva=100)]) == [
        "Hours 1-2 and 4: up to 20 MW (35 MWh in all) is shed at bus 4 because line 1-4 is at its limit."
    ]


def test_a_schedule_that_serves_everything_has_no_warning():
    assert texts() == []


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        (
            {"units": [unit(max_mw=100)]},
            "the load is more than all sources can give (120 MW of load, 100 MW available)",
        ),
        (
            {
                "units": [unit(max_mw=100), unit("G2")],
                "outages": [{"unit": "G2", "first_hour": 2, "last_hour": 2}],
            },
            "while G2 is on outage",
        ),
        (
            {"outages": [{"branch": "1-4", "first_hour": 2, "last_hour": 2}]},
            "no source can reach it with line 1-4 out",
        ),
        ({"units": [unit(ramp_up_mw=20)]}, "G1 cannot ramp up any faster"),
        ({"units": [unit(ramp_down_mw=20)]}, "G1 must ramp down for the next hour"),
        (
            {"units": [unit(max_mw=100), unit("G2", initially_on=False, initial_hours=1, min_down_hours=3)]},
            "G2 is held off by its minimum down time",
        ),
        (
            {
                "units": [
                    unit(max_mw=100),
                    unit("G2", initially_on=False, initial_hours=1, min_down_hours=2, startup_limit_mw=5),
                ]
            },
            "G2 is at its start-up limit",
        ),
        ({"units": [unit(max_mw=130)], "spinning_reserve_mw": [30] * 3}, "G1 must hold the required reserve"),
        (
            {"units": [unit(max_mw=100), unit("G2", cost_per_mwh=20_000, must_run=True)]},
            "G2 costs more than the lost load",
        ),
        ({"units": [unit(max_mw=100), unit("G2", min_mw=200, initially_on=False)]}, "G2 is off"),
        (
            {
                "units": [unit(max_mw=100)],
                "storage": [{"name": "B", "bus": "4", "power_mw": 50, "energy_mwh": 5}],
            },
            "B has no stored energy to spare",
        ),
        (
            {"branches": [line(rating_mva=100)], "weather": [CALM], "settings": {"rating": "thermal"}},
            "line 1-4 is at its temperature limit",
        ),
        ({"branches": [line(rating_mva=100)], "settings": {"network": "ac"}}, "line 1-4 is at its limit"),
        (
            {"branches": [line(x_pu=0.17)], "q_mvar": 0.5, "settings": {"network": "ac"}},
            "the voltage at bus 4 is at its lower limit",
        ),
        (
            {"units": [unit(max_mvar=60)], "q_mvar": 0.5, "settings": {"network": "ac"}},
            "G1 can give no more reactive power",
        ),
    ],
)
def test_the_cause_is_named(parts, cause):
    (text,) = texts(**parts)
    assert text.startswith("Hour 2: ") and "is shed at bus 4 because" in text and cause in text


def test_a_full_line_elsewhere_is_not_blamed():
    buses = [{"name": name} for name in "147"]
    branches = [line(rating_mva=100), line("7-1", from_bus="7", to_bus="1", rating_mva=30)]
    (text,) = texts(buses=buses, branches=branches, units=[unit(), unit("Cheap", "7", cost_per_mwh=1)])
    assert text.endswith("because line 1-4 is at its limit.")


@pytest.mark.parametrize(
    ("parts", "lost", "cause"),
    [
        (
            {"branches": [line(rating_mva=100), line("twin")]},
            {"branches": ["twin"]},
            "line 1-4 would be at its limit",
        ),
        ({}, {"branches": ["1-4"]}, "no running source could reach it"),
        (
            {"units": [unit(), unit("G2", max_mw=100)]},
            {"units": ["G1"]},
            "could not raise their output enough",
        ),
    ],
)
def test_shedding_after_a_contingency_is_explained(parts, lost, cause):
    (text,) = texts(contingencies=[{"name": "Storm", **lost}], settings={"security": "listed"}, **parts)
    assert "after contingency 'Storm'" in text and "would be shed at bus 4" in text and cause in text


def test_air_hotter_than_the_limit_is_a_rating_of_0_a():
    hot = CALM | {"air_temperature_c": [-20, 65, -20]}
    branches = [line(conductor="Bluebird", max_temperature_c=60)]
    shed, rating = texts(branches=branches, weather=[hot], settings={"rating": "ampacity"})
    assert shed == "Hour 2: 120 MW is shed at bus 4 because line 1-4 can carry nothing in that weather."
    assert rating.startswith("Hour 2: air and sun alone take line 1-4 past") and rating.endswith("0 A.")


def test_assumptions_and_idle_settings_are_stated():
    weather = CALM | {"wind_direction_deg": [90, None, None]}
    remarks = " ".join(texts(level="info", branches=[line(rating_mva=200)], weather=[weather]))
    for words in ("No conductor is named for line 1-4", "No azimuth", "no wind direction in hours 2-3"):
        assert words in remarks
    warnings = " ".join(texts(settings={"switching": "free", "security": "listed"}))
    assert "no line in service is switchable" in warnings and "lists no contingency" in warnings
