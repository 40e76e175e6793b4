"""Small cases of networks, ratings and security, worked out by hand."""

import numpy as np
import pytest

from scuc_core import solve
from scuc_core.physics.lines import Lines
from scuc_core.solving.candidates import suggest_switchable
from tests.solving.small import METHODS, corridor, line, output, study, unit, weather

each_method = pytest.mark.parametrize("method", METHODS)


def triangle(**parts):
    """Line ac is weak, and takes two thirds of what bus a sends to bus c."""
    lines = [line("ab", "ab"), line("bc", "bc"), line("ac", "ac", rating=40)]
    return study([unit("cheap", "a"), unit("dear", "c", 50)], {"c": parts.pop("load", [100])}, lines, **parts)


@each_method
def test_a_full_line_parts_the_prices(method):
    result = solve(corridor(100, line("ab", rating=60)), method=method)
    assert result.buses["price"].tolist() == pytest.approx([20, 50])
    assert result.prices.congestion[:, 0] == pytest.approx([0, 30])
    assert result.prices.rating_value[0, 0] == pytest.approx(30)


@each_method
def test_a_price_with_losses_is_the_cost_of_one_more_mw(method):
    def run(load_mw):
        """The peak in hour 2 holds the loss tangents in place."""
        case = study(
            [unit("cheap", "a"), unit("dear", "b", 50)], {"b": [load_mw, 120]}, [line("ab", r_pu=0.03)]
        )
        return solve(case, method=method, network="ac", repair=False)

    result = run(100)
    rise = (run(100.1).summary["objective"] - result.summary["objective"]) / 0.1
    assert result.prices.total[1, 0] == pytest.approx(rise, rel=1e-3)
    assert result.prices.loss[1, 0] > 0.5 and result.prices.congestion[1, 0] == pytest.approx(0, abs=0.01)


@each_method
@pytest.mark.parametrize(("security", "passes"), [("none", 150), ("n-1", 100)])
def test_two_unequal_circuits(security, passes, method):
    case = corridor(300, line("near", x=0.1, rating=100), line("far", x=0.2, rating=100))
    stiff = case.replace(units=[it.replace(reserve_mw_per_min=0) for it in case.units])
    listed = [{"name": name, "branches": [name]} for name in ("near", "far")]
    result = solve(
        stiff.replace(contingencies=listed), method=method, security=security.replace("n-1", "listed")
    )
    assert output(result, "cheap") == pytest.approx([passes])


@each_method
def test_priced_reserve_lets_a_corridor_run_above_what_one_circuit_carries(method):
    units = [
        unit("cheap", "a", reserve_down_cost=2),
        unit("dear", "b", 50, reserve_up_cost=5, reserve_mw_per_min=3),
    ]
    lines = [line("one", rating=100), line("two", rating=100)]
    case = study(units, {"b": [180]}, lines, contingencies=[{"name": "fault", "branches": ["one"]}])
    result = solve(case, method=method, security="listed")
    assert output(result, "cheap") == pytest.approx([130])
    assert result.summary["objective"] == pytest.approx(130 * 20 + 50 * 50 + 30 * (2 + 5))
    assert result.search.labels == {"fault": "corrective"}


@each_method
def test_a_loss_that_forces_a_unit_on_is_preventive(method):
    units = [unit("cheap"), unit("spare", price=50, min_mw=10, initially_on=False)]
    case = study(units, [100], contingencies=[{"name": "trip", "units": ["cheap"]}])
    result = solve(case, method=method, security="listed")
    assert output(result, "spare") == pytest.approx([10])
    assert result.search.labels == {"trip": "preventive"}


@each_method
@pytest.mark.parametrize("network", ["dc", "ac"])
def test_a_loaded_spur_is_reported_as_islanding(network, method):
    lines = [line(ends, ends, rating=150) for ends in ("ab", "bc", "ac", "cd")]
    case = study([unit("one", "a"), unit("two", "b", 30)], {"c": [50], "d": [20]}, lines)
    result = solve(case, method=method, network=network, security="n-1")
    assert [name for name, label in result.search.labels.items() if label == "islanding"] == ["branch cd"]
    assert result.summary["verified"] and result.summary["shed_mwh"] == 0
    assert np.isfinite(result.branches["p_mw"]).all() and np.isfinite(result.buses["price"]).all()


@each_method
def test_one_of_two_ties_stays_closed(method):
    units = [unit("west", "a"), unit("east", "b")]
    breakers = [{"branch": name, "switchable": True, "initially_closed": False} for name in ("one", "two")]
    case = study(units, {"a": [50], "b": [50]}, [line("one"), line("two")], breakers=breakers)
    assert solve(case, method=method, switching="counted").branches["closed"].sum() == 1


@each_method
def test_free_switching_makes_no_needless_operation(method):
    case = triangle(load=[30, 100, 30, 100, 30], breakers=[{"branch": "ac", "switchable": True}])
    summary = solve(case, method=method, switching="free").summary
    assert (summary["objective"], summary["switch_operations"]) == pytest.approx((290 * 20, 1))


@each_method
@pytest.mark.parametrize("limit_deg", [12, 11])
def test_a_breaker_closes_only_within_its_standing_angle(limit_deg, method):
    """100 MW over 0.2 pu leaves 11.46 degrees across the open line, and less only by redispatch."""
    lines = [line("ab", "ab", rating=100), line("bc", "bc"), line("ac", "ac", rating=40)]
    breakers = [{"branch": "ac", "switchable": True, "max_closing_angle_deg": limit_deg}]
    units = [unit("cheap", "a"), unit("dear", "c", 50)]
    case = study(units, {"b": [0, 150], "c": [100, 0]}, lines, breakers=breakers)
    result = solve(case, method=method, switching="free")
    assert result.branches.query("branch == 'ac'")["closed"].tolist() == [False, True]
    # In hour 2, line ac carries a third of what bus a gives beyond bus c: (135 - 15) / 3 = 40.
    assert output(result, "cheap") == pytest.approx([min(100, np.radians(limit_deg) / 0.2 * 100), 135])


@each_method
def test_corrective_switching_saves_a_preventive_redispatch(method):
    lines = [line("ab", "ab"), line("ab2", "ab"), line("bc", "bc"), line("ac", "ac", x=0.25, rating=40)]
    lines += [line("ac2", "ac", x=0.25)]
    units = [unit("cheap", "a", reserve_mw_per_min=0), unit("dear", "c", 50, reserve_mw_per_min=0)]
    breakers = [{"branch": "ac", "switchable": True}]
    case = study(
        units, {"c": [140]}, lines, breakers=breakers, contingencies=[{"name": "x", "branches": ["ac2"]}]
    )
    settings = {"method": method, "security": "listed", "switching": "counted", "operation_cost": 1e5}
    assert output(solve(case, **settings), "cheap") == pytest.approx([40 / (0.15 / 0.4)])
    result = solve(case, corrective_switching=True, **settings)
    assert output(result, "cheap") == pytest.approx([140]) and result.summary["verified"]


def test_the_line_whose_opening_pays_is_suggested_first():
    assert suggest_switchable(solve(triangle()))["branch"][0] == "ac"


@each_method
@pytest.mark.parametrize("network", ["dc", "ac"])
@pytest.mark.parametrize("rating", ["ampacity", "thermal"])
def test_a_congested_line_in_cold_wind_is_cheaper_than_static(rating, network, method):
    case = corridor(300, line("ab", x=0.03, r_pu=0.003, rating=100), weather=weather(0, 4))
    static, dynamic = (solve(case, method=method, network=network, rating=it) for it in ("static", rating))
    assert dynamic.summary["operating_cost"] < 0.8 * static.summary["operating_cost"]
    assert dynamic.summary["verified"] and 98 < dynamic.summary["max_temperature_c"] < 100.5


def test_on_a_hot_still_noon_the_static_schedule_overheats():
    case = corridor(300, line("ab", rating=100), weather=weather(42, 0, 1000))
    static, dynamic = (solve(case, rating=rating) for rating in ("static", "thermal"))
    assert output(dynamic, "cheap") < 0.85 * output(static, "cheap")
    assert static.summary["max_temperature_c"] > 115 > 100.5 > dynamic.summary["max_temperature_c"]


@pytest.mark.parametrize("settings", [{}, {"radiation": "piecewise"}, {"thermal_step_minutes": 10}])
def test_thermal_inertia_carries_more_through_a_fault_than_the_steady_rating(settings):
    case = corridor(400, line("one", rating=200), line("two", rating=200), weather=weather(30, 0.5))
    case = case.replace(
        units=[it.replace(reserve_mw_per_min=0) for it in case.units],
        contingencies=[{"name": "fault", "branches": ["one"]}],
    )
    steady, thermal = (
        solve(case, security="listed", rating=it, **settings) for it in ("ampacity", "thermal")
    )
    assert output(steady, "cheap") == pytest.approx(Lines.of(case).ampacity_mva[0])
    assert output(thermal, "cheap") > 1.05 * output(steady, "cheap") and thermal.summary["verified"]


def test_a_twin_bundle_is_as_warm_as_one_conductor_at_half_the_current():
    def temperature(amps, bundle):
        drake = line("ab", conductor="Drake", bundle=bundle)
        case = corridor(amps * 138 * np.sqrt(3) / 1000, drake, weather=weather(30, 1, 800))
        return solve(case).summary["max_temperature_c"]

    assert temperature(1600, 2) == pytest.approx(temperature(800, 1)) and temperature(800, 1) > 55


def test_without_wind_a_line_cools_by_natural_convection_and_less_at_altitude():
    lines = [line(f"at {height}", conductor="Drake", elevation_m=height) for height in (0, 2000)]
    lines_ = Lines.of(corridor(1, *lines, weather=weather(40, 0)))
    low, high = lines_.ampacity_mva[:, 0] * lines_.amps_per_mva
    # IEEE 738's worked example: 42.4 W/m of natural convection and 39.1 of radiation, at 93.9 microohm/m.
    assert low == pytest.approx(np.sqrt((42.4 + 39.1) / 93.9e-6), rel=0.002)
    assert 0.9 * low < high < 0.98 * low


@each_method
def test_a_bus_that_no_running_source_feeds_is_priced_at_the_value_of_lost_load(method):
    units = [unit("main"), unit("idle", "z", min_mw=10, initially_on=False)]
    result = solve(study(units, {"b": [50]}, [line("ab")]), method=method, network="ac", voll=3000)
    assert result.buses["price"].tolist() == pytest.approx([20, 20, 3000], abs=0.01)


def test_a_contingency_that_sheds_load_is_unmet():
    case = study(
        [unit("big"), unit("small", most=50)], [100], contingencies=[{"name": "x", "units": ["big"]}]
    )
    assert solve(case, security="listed").search.labels == {"x": "unmet"}


def test_the_repair_sheds_no_more_after_a_harmless_loss_than_the_linear_model():
    starting = unit("starting", initially_on=False, startup_limit_mw=100)
    lines = [line(name, rating=300, r_pu=0.001) for name in ("one", "two")]
    case = study([starting], {"b": [150]}, lines, contingencies=[{"name": "x", "branches": ["one"]}])
    summary = solve(case, network="ac", security="listed").summary
    assert summary["verified"] and summary["contingency_shed_mwh"] == 0


def test_a_line_that_the_weather_alone_overheats_is_in_the_headline():
    case = corridor(50, line("ab", rating=100, max_temperature_c=60), weather=weather(65, 0, 1000))
    result = solve(case, rating="thermal")
    assert result.summary["verified"] and "overheats" in result.verdict.headline
