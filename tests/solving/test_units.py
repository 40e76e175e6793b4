"""Small cases of commitment, worked out by hand."""

import numpy as np
import pytest

from scuc_core import InputError, load, solve
from tests.solving.small import METHODS, output, study, unit

pytestmark = pytest.mark.parametrize("method", METHODS)
BACKUP = unit("backup", price=100)


def test_minimum_down_time_reaches_the_end_of_the_day(method):
    case = study([unit("cheap", min_mw=10, min_down_hours=4), BACKUP], [100] * 21 + [0, 100, 100])
    # Stopping in hour 19 instead would cost three hours of the backup, not two.
    assert output(solve(case, method=method), "cheap") == pytest.approx([100] * 21 + [0] * 3)


def test_a_start_keeps_its_limit(method):
    case = study([unit("cheap", most=100, initially_on=False, startup_limit_mw=30), BACKUP], [80, 80])
    assert output(solve(case, method=method), "cheap") == pytest.approx([30, 80])


def test_a_start_limit_below_the_minimum_is_named(method):
    with pytest.raises(InputError, match=r"startup_limit_mw \(20\).*min_mw \(40\).*'slow'"):
        solve(study([unit("slow", min_mw=40, startup_limit_mw=20)], [50]), method=method)


@pytest.mark.parametrize("hours", [1, 3])
def test_yesterdays_minimum_up_time_outlasts_a_short_horizon(hours, method):
    dear = unit("dear", price=90, min_mw=20, min_up_hours=8, initial_hours=2)
    result = solve(study([unit("cheap"), dear], [100] * hours), method=method)
    assert output(result, "dear") == pytest.approx([20] * hours)


def test_ramps_start_from_the_initial_output_and_look_ahead(method):
    cheap = unit("cheap", initial_mw=40, ramp_up_mw=25, ramp_down_mw=30, must_run=True)
    result = solve(study([cheap, BACKUP], [100, 100, 100, 50]), method=method)
    assert output(result, "cheap") == pytest.approx([65, 90, 80, 50])


@pytest.mark.parametrize(("hours_off", "cost"), [(1, 100), (2, 100), (3, 700)])
def test_a_start_costs_more_once_the_unit_is_cold(hours_off, cost, method):
    cheap = unit("cheap", min_mw=10, startup_cost=100, shutdown_cost=7)
    cheap["cold_starts"] = [{"after_hours_off": 3, "cost": 700}]
    result = solve(study([cheap, BACKUP], [50, *[0] * hours_off, 50]), method=method)
    assert result.summary["objective"] == pytest.approx(2 * 50 * 20 + 7 + cost)


def test_spinning_reserve_commits_a_unit_and_a_quick_start_does_not(method):
    units = [unit("cheap", most=100), unit("dear", price=50, min_mw=10, quick_start_mw=40)]
    spinning = solve(study(units, [90], spinning_reserve_mw=[30]), method=method)
    operating = solve(study(units, [90], operating_reserve_mw=[30]), method=method)
    assert [*output(spinning, "dear"), *output(operating, "dear")] == pytest.approx([10, 0])


def test_storage_takes_wind_that_would_be_curtailed(method):
    wind = {"name": "wind", "bus": "a", "capacity_mw": 200, "available_mw": [200, 0]}
    store = {"name": "store", "bus": "a", "power_mw": 50, "energy_mwh": 100}
    store |= {"charge_efficiency": 0.8, "discharge_efficiency": 0.9}
    result = solve(study([BACKUP], [100, 100], renewables=[wind], storage=[store]), method=method)
    assert output(result, "wind") == pytest.approx([150, 0])
    assert output(result, "store") == pytest.approx([-50, 50 * 0.8 * 0.9])


def test_an_outage_takes_a_unit_out_for_its_hours(method):
    outage = {"unit": "cheap", "first_hour": 2, "last_hour": 2}
    case = study([unit("cheap", min_up_hours=5, initial_hours=1), BACKUP], [60] * 3, outages=[outage])
    assert output(solve(case, method=method), "cheap") == pytest.approx([60, 0, 60])


def test_the_reported_cost_is_on_the_true_curve_and_the_objective_on_its_chords(method):
    case = study([unit("only", price=10, most=100, cost_per_mw2h=0.1)], [25])
    summary = solve(case, method=method, cost_segments=2).summary
    assert (summary["operating_cost"], summary["objective"]) == pytest.approx((312.5, 375))


def test_too_little_time_gives_no_solution(method):
    result = solve(load("rts-24"), method=method, time_limit=1e-6)
    assert (result.summary["status"], result.summary["objective"]) == ("no_solution", None)
    assert result.units.empty and "time limit" in result.messages[0].text


def test_output_that_cannot_come_down_is_infeasible_and_named(method):
    result = solve(study([unit("base", min_mw=80, must_run=True)], [100, 60]), method=method, network="dc")
    assert result.summary["status"] == "infeasible"
    assert np.all([word in result.messages[0].text for word in ("Hour 2", "20 MW", "base")])


@pytest.mark.parametrize(("start_mw", "stop_mw"), [(20, 20), (20, 35), (35, 20)])
def test_a_quick_unit_keeps_both_its_limits_in_a_run_of_one_hour_or_two(start_mw, stop_mw, method):
    quick = unit("quick", min_mw=10, initially_on=False, startup_limit_mw=start_mw, shutdown_limit_mw=stop_mw)
    result = solve(study([quick, BACKUP], [80, 80, 0, 80, 0]), method=method)
    assert output(result, "quick") == pytest.approx([start_mw, stop_mw, 0, 20, 0])


def test_a_study_with_no_source_is_refused(method):
    with pytest.raises(InputError, match="nothing to schedule"):
        solve(study([], [10]), method=method)
