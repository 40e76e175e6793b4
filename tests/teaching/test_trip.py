"""A tripped line against pandapower and hand calculations."""

import math

import numpy as np
import pandapower as pp
import pytest

import scuc_core
from scuc_core import InputError
from scuc_core.experiments import step_response, trip
from tests.teaching.studies import lesson_study, six_bus


def pandapower_flows(result, found):
    """Build the network anew, with one slack. Returns each line's MW and A, and the slack's MW."""
    study, net = result.study, pp.create_empty_network(sn_mva=result.study.base_mva)
    buses = result.buses.query("hour == @found.hour").set_index("bus")
    at = {bus.name: pp.create_bus(net, bus.base_kv) for bus in study.buses}
    for branch in study.branches:
        ohms = 138**2 / study.base_mva
        ends = at[branch.from_bus], at[branch.to_bus]
        pp.create_line_from_parameters(
            net,
            *ends,
            1,
            branch.r_pu * ohms,
            branch.x_pu * ohms,
            0,
            1,
            in_service=branch.name != found.branch,
        )
    for load in study.loads:
        scale = study.profiles[load.profile][found.hour - 1]
        pp.create_load(net, at[load.bus], load.p_mw * scale, load.q_mvar * scale)
    on = result.units.query("hour == @found.hour").on
    for source, running, p_mw in zip(study.sources, on, found.sources.p_mw, strict=True):
        if running and source.max_mvar > source.min_mvar:
            pp.create_gen(net, at[source.bus], p_mw, buses.vm_pu[source.bus], slack=not len(net.gen))
        elif running:
            pp.create_sgen(net, at[source.bus], p_mw)
    if study.settings.network == "ac":
        pp.runpp(net, numba=False)
    else:
        pp.rundcpp(net, numba=False)
    return (
        net.res_line.p_from_mw.fillna(0),
        1e3 * net.res_line.i_ka.fillna(0),
        net.res_gen.p_mw[0] - net.gen.p_mw[0],
    )


@pytest.mark.parametrize("network", ["dc", "ac"])
@pytest.mark.parametrize("branch", ["1-2", "2-4", "3-6", "4-5"])
def test_the_new_flows_are_pandapowers(network, branch):
    result = six_bus(network)
    found = trip(result, branch, 2)
    p_mw, amps, unbalanced_mw = pandapower_flows(result, found)
    assert found.branches.p_mw.to_numpy() == pytest.approx(p_mw.to_numpy(), abs=0.01)
    assert found.branches.current_a.to_numpy() == pytest.approx(amps.to_numpy(), abs=0.1)
    assert unbalanced_mw == pytest.approx(0, abs=0.01)
    assert np.abs(found.sources.p_mw - found.sources.p_mw_before).max() < (3 if network == "ac" else 1e-3)


def test_the_survivor_of_two_lines_takes_all_and_warms_as_in_the_lab():
    result = scuc_core.solve(lesson_study("two-lines", security="none"))
    found = trip(result, "South", 15)
    north = found.branches.iloc[0]
    assert (north.p_mw_before, north.p_mw) == pytest.approx((220, 440))
    amps = 440e3 / (math.sqrt(3) * 138)
    weather = {"air_temperature_c": 35, "wind_speed_m_s": 0.5, "irradiance_w_m2": 900}
    bench = step_response(current_before_a=amps / 2, current_a=amps, **weather)
    assert north.minutes_to_limit == pytest.approx(bench.minutes_to_limit, abs=0.05)
    assert np.interp(
        north.minutes_to_limit, found.temperatures.index, found.temperatures.North
    ) == pytest.approx(100, abs=0.2)
    assert f"line North reaches its 100 °C limit in {north.minutes_to_limit:.1f} minutes" in found.headline
    assert not found.harmless
    assert trip(result, "South", 3).harmless


def test_a_trip_that_cuts_off_load_says_how_much():
    study = lesson_study("one-line")
    small_gas = [unit.replace(max_mw=300) if unit.name == "Gas" else unit for unit in study.units]
    found = trip(scuc_core.solve(study.replace(units=small_gas)), "A-B", 15)
    assert found.buses.lost_mw.tolist() == pytest.approx([0, 140], abs=1e-3)
    assert found.sources.p_mw.tolist() == pytest.approx([0, 300], abs=1e-3)
    assert "140.0 MW of load is lost" in found.headline
    assert "splits the network" in found.notes[1]


def test_without_weather_a_trip_still_finds_the_overload():
    found = trip(scuc_core.solve(lesson_study("triangle")), "A-C", 18)
    assert "B-C carries 300% of its rating" in found.headline
    assert found.branches.minutes_to_limit.isna().all()


@pytest.mark.parametrize(
    ("branch", "hour", "message"),
    [("1-22", 1, "Did you mean '1-2'"), ("1-2", 3, "1 to 2"), ("1-2", 0, "1 to 2")],
)
def test_bad_input_is_named(branch, hour, message):
    with pytest.raises(InputError, match=message):
        trip(six_bus("dc"), branch, hour)
