"""Sweeps over inputs and over days, on a corridor whose cost follows from its one rating."""

import numpy as np
import pandas as pd
import pytest

import scuc_core
from scuc_core import InputError
from scuc_core.experiments import Runner, season, sweep
from scuc_core.experiments.inputs import INPUTS, parse_values
from scuc_core.physics.lines import Lines
from tests.experiments.small import STATIC_WEATHER, bypass, corridor, weather_file

HERE = Runner(workers=0)


def cost(study):
    """The line carries what its rating allows, and the dear unit gives the rest."""
    load = np.array(study.profiles["load"])
    carried = np.minimum(Lines.of(study).limit_mva()[0], load)
    return (20 * carried + 50 * (load - carried)).sum()


def test_each_point_has_the_cost_of_its_own_study():
    report = sweep(
        corridor(rating="ampacity", load=150), {"wind": [0.2, 1], "Air-Temperature": [0, 15]}, runner=HERE
    )
    points = [(0.2, 0), (0.2, 15), (1, 0), (1, 15)]
    expected = [cost(corridor(rating="ampacity", load=150, wind=3 * w, air=20 + rise)) for w, rise in points]
    assert list(report.table[["wind", "air_temperature"]].itertuples(index=False)) == points
    assert report.table["total_cost"].tolist() == pytest.approx(expected, rel=1e-4)
    assert len(set(expected)) == 4
    assert report.complete and report.table["verified"].all()


def test_the_saving_is_nothing_in_the_weather_behind_static_ratings():
    report = sweep(corridor(**STATIC_WEATHER), {"wind": [1, 20]}, against_static=True, runner=HERE)
    assert report.table["static_total_cost"].tolist() == pytest.approx([6400, 6400])
    assert report.table["saving"].tolist() == pytest.approx([0, 2400], abs=10)
    assert "The dynamic rating is `thermal`." in report.notes


def test_voll_prices_shed_load_and_the_report_warns_of_it():
    report = sweep(corridor(hours=1, load=470), {"voll": [1000, 2000]}, runner=HERE)
    assert report.table["total_cost"].diff()[1] == pytest.approx(10 * 1000)
    assert "load is shed" in report.warnings[0]


def test_a_spent_breaker_cannot_relieve_the_corridor():
    report = sweep(bypass(switching="reliability"), {"breaker_age": [0, 1]}, runner=HERE)
    assert report.table["switch_operations"].tolist() == [1, 0]


def test_another_temperature_limit_keeps_the_conductor():
    before = Lines.of(corridor())
    after = Lines.of(INPUTS["tmax"].apply(corridor(), 150))
    assert after.conductors == before.conductors
    assert after.conductor_amps_per_mva == pytest.approx(before.conductor_amps_per_mva)
    assert after.static_mva[0] > 1.2 * before.static_mva[0]


def test_a_point_that_fails_keeps_its_row_and_the_others():
    report = sweep(corridor(), {"air_temperature": [0, 60, 10]}, runner=HERE)
    assert report.table["status"].tolist() == ["optimal", "failed", "optimal"]
    assert report.table["total_cost"].isna().tolist() == [False, True, False]
    assert "air_temperature_c" in report.table["error"][1]
    assert not report.complete and report.warnings[0].startswith("1 of 3 points: no schedule")


def test_a_resumed_sweep_solves_only_the_rest_and_gives_the_same_table(tmp_path, monkeypatch):
    over, solves, solve = {"load": [0.5, 0.8, 1, 1.2]}, [], scuc_core.solve
    whole = sweep(corridor(), over, runner=HERE)
    stop = Runner(workers=0, folder=tmp_path, stop=lambda: len(list(tmp_path.glob("*.point"))) == 2)
    assert sweep(corridor(), over, runner=stop).table["status"].tolist() == ["optimal"] * 2 + ["not_run"] * 2
    monkeypatch.setattr(
        scuc_core, "solve", lambda study, **more: solves.append(study) or solve(study, **more)
    )
    resumed = sweep(corridor(), over, runner=Runner(workers=0, folder=tmp_path))
    assert [study.loads[0].p_mw for study in solves] == [1, 1.2]
    pd.testing.assert_frame_equal(resumed.table, whole.table)


def test_a_season_finds_the_saving_and_the_unsafe_hours(tmp_path):
    cold, hot = (0, 8, 0), (42, 0.1, 1000)
    path = weather_file(tmp_path / "july.csv", [hot, cold, cold, hot])
    report = season(corridor(hours=24, rating="ampacity"), path, first="2024-07-02", every=2, runner=HERE)
    table, hours = report.table, report.details["unsafe_hours"]
    in_the_heat = cost(corridor(24, 100, *hot, rating="ampacity"))
    assert table["date"].tolist() == ["2024-07-02", "2024-07-04"]
    assert table["saving"].tolist() == pytest.approx([24 * 40 * 30, 24 * 3200 - in_the_heat], rel=1e-3)
    assert table["saving"][1] < 0
    assert table["static_hours_overrated"].tolist() == table["static_hours_above_limit"].tolist() == [0, 24]
    assert set(hours["date"]) == {"2024-07-04"} and hours["overheated"].all() and len(hours) == 24
    assert "less than the static rating in 24 hours" in report.headline


def test_the_typical_year_is_the_default_and_is_credited():
    report = season(corridor(hours=24), first="2001-12-31", runner=HERE)
    assert len(report.table) == 1 and report.table["date"][0].endswith("-12-31")
    assert any("Greensboro" in note for note in report.notes)


@pytest.mark.parametrize(
    ("text", "values"), [("1, 2.5", [1, 2.5]), ("0:0.3:4", [0, 0.1, 0.2, 0.3]), ("5", [5])]
)
def test_values_as_text(text, values):
    assert parse_values(text) == values


@pytest.mark.parametrize("text", ["", "a", "1:2", "1:2:1", "1:2:99999", "1,,2"])
def test_values_that_are_not(text):
    with pytest.raises(InputError, match="is not a set of values"):
        parse_values(text)


@pytest.mark.parametrize(
    ("study", "over", "message"),
    [
        (corridor(), {}, "Sweep one input, or two"),
        (corridor(), {"wind": [1], "load": [1], "voll": [1]}, "Sweep one input, or two"),
        (corridor(), {"wnd": [1]}, "Did you mean 'wind'"),
        (corridor(), {"load": []}, "at least one value"),
        (corridor(), {"load": [float("nan")]}, "outside 0 to 10"),
        (corridor(), {"breaker_age": [0.5]}, "no switchable line"),
        (corridor().replace(weather=()), {"wind": [1]}, "no weather"),
        (corridor(), {"voll": range(1, 200), "tmax": range(50, 150)}, "19,900 points"),
    ],
)
def test_a_sweep_that_cannot_work_is_refused_before_any_solve(study, over, message):
    with pytest.raises(InputError, match=message):
        sweep(study, over, runner=HERE)


@pytest.mark.parametrize(
    ("hours", "options", "message"),
    [
        (2, {}, "a study of 24 hours"),
        (24, {"first": "2024-08-01"}, "no whole day 2024-08-01"),
        (24, {"first": "July"}, "YYYY-MM-DD"),
        (24, {"every": 0}, "every must be at least 1"),
    ],
)
def test_a_season_that_cannot_work(tmp_path, hours, options, message):
    with pytest.raises(InputError, match=message):
        season(corridor(hours), weather_file(tmp_path / "w.csv", [(20, 2, 0)]), runner=HERE, **options)
