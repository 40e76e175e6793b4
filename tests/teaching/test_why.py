"""The worth of switching actions and of ratings, against solving again."""

import math

import numpy as np
import pytest

import scuc_core
from scuc_core.experiments import line_values, switching_actions
from tests.teaching.studies import lesson_study, six_bus, windy_triangle


def test_an_opening_saves_the_fuel_worked_out_by_hand():
    study = lesson_study("triangle", switching="reliability")
    result = scuc_core.solve(study)
    (action,) = switching_actions(result).itertuples()
    assert (action.branch, action.action, action.last_hour) == ("B-C", "open", 24)
    assert action.saving == pytest.approx(sum((60 - 20) * max(mw - 120, 0) for mw in study.profiles["load"]))
    assert action.wear_cost == pytest.approx(20_000 * (0.002 + 40.43) / 930.948)
    assert math.isnan(action.closing_angle_deg)


def test_an_opening_that_keeps_a_unit_off_saves_its_start_and_not_the_value_of_lost_load():
    study = lesson_study("triangle", switching="counted")
    gas = study.units[1].replace(must_run=False, initially_on=False, min_mw=5, startup_cost=700)
    (action,) = switching_actions(scuc_core.solve(study.replace(units=[study.units[0], gas]))).itertuples()
    assert action.recommitted
    assert (action.saving, action.saving_error) == pytest.approx((5800 + 700, 0), abs=0.01)


def test_a_closing_shows_the_angle_across_the_open_breaker():
    """Until hour 3, 80 MW crosses 0.1 pu on the other line. Then the load needs both."""
    study = lesson_study("two-lines", security="none", switching="counted")
    study = study.replace(profiles={"load": [80, 80] + [400] * 22}, units=study.units[:1])
    study = study.with_breaker("South", switchable=True, initially_closed=False, max_closing_angle_deg=10)
    study = study.replace(outages=[{"branch": "South", "last_hour": 2}])
    result = scuc_core.solve(study)
    (action,) = switching_actions(result).itertuples()
    assert (action.action, action.max_closing_angle_deg) == ("close", 10)
    assert action.hour == 3
    assert action.closing_angle_deg == pytest.approx(math.degrees(0.08), rel=1e-3)
    limit = result.branches.rating_mva.max()
    assert action.saving == pytest.approx(22 * (400 - limit) * (10_000 - 20), rel=1e-4)
    assert action.wear_cost == pytest.approx(result.costs["breaker_repair"] + result.costs["eens"])


def test_one_more_ampere_saves_what_a_new_solve_finds():
    study = windy_triangle()
    result = scuc_core.solve(study)
    values = line_values(result)
    assert values.branch[0] == "B-C"
    assert values.binding_hours.tolist() == [5, 0, 0]
    one_ampere = math.sqrt(3) * 138 / 1e3
    raised = [b.replace(rating_mva=b.rating_mva + one_ampere * (b.name == "B-C")) for b in study.branches]
    saved = result.search.objective - scuc_core.solve(study.replace(branches=raised)).search.objective
    assert values.value_per_a[0] == pytest.approx(saved, rel=1e-4)
    hour = result.branches.query("branch == 'B-C' and hour == 18").iloc[0]
    assert values.weather_gain_a[0] == pytest.approx(hour.dynamic_rating_a - hour.static_rating_a)


def test_a_schedule_that_never_switches_has_no_actions():
    assert switching_actions(six_bus("dc")).empty
    assert np.all(np.diff(line_values(six_bus("dc")).value_per_a) <= 0)
