"""The check's power flows and heat balance against other people's, and what its verdict says."""

import ast
from dataclasses import fields, replace
from pathlib import Path

import linerate
import numpy as np
import pytest

import scuc_core.verify
from scuc_core.physics.lines import Lines
from scuc_core.results.schedule import Schedule
from scuc_core.study import Study
from scuc_core.study.weather import CATALOGUE
from scuc_core.verify import check
from scuc_core.verify.heat import Conductors, Ratings
from scuc_core.verify.network import Network
from scuc_core.verify.screening import screen
from scuc_core.verify.snapshots import Snapshots
from scuc_core.verify.states import Losses
from scuc_core.verify.system import System
from tests.verify import awkward

DRAKE = next(conductor for conductor in CATALOGUE if conductor.name == "Drake")


def test_the_check_shares_no_code_with_the_model():
    allowed = (
        "scuc_core.verify",
        "scuc_core.study",
        "scuc_core.results.schedule",
        "scuc_core.results.verdict",
    )
    for path in Path(scuc_core.verify.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                modules = [node.module] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
                assert all(m.startswith(allowed) for m in modules if m.startswith("scuc_")), path.name


@pytest.mark.parametrize("network", ["ac", "dc"])
def test_screening_pandapower_and_a_dense_power_flow_agree(network):
    study = awkward.study(network=network, security="n-1")
    system, schedule = System(study), awkward.schedule(study)
    snapshots = Snapshots.of(system, schedule, Losses.of(system, schedule).sources)
    quick, exact = screen(snapshots), Network(snapshots).solve()
    assert quick.solved.all()
    for field in fields(exact):
        np.testing.assert_allclose(
            getattr(quick, field.name), getattr(exact, field.name), atol=2e-3, err_msg=field.name
        )
    live = snapshots.live[system.from_bus]
    np.testing.assert_allclose(exact.current_mva, snapshots.current_mva * live, atol=1e-4)


def test_n_1_covers_every_state_and_reports_islanding_apart():
    study = awkward.study(network="dc", security="n-1")
    schedule = awkward.schedule(study)
    verdict = check(study, schedule)
    texts = " ".join(message.text for message in verdict.messages)
    assert verdict.passed
    assert "1 islanding branch" in texts and "fg (up to 11.0 MW of load, 0.0 MW of generation)" in texts
    assert "screened" in texts and "DC power flow" in verdict.headline
    for at in np.random.default_rng(0).choice(len(schedule.states), 4, replace=False):
        state = schedule.states[at]
        wrong = awkward.edited(state, "shed_mw", 2, state.shed_mw[2] - 1.0)
        states = (*schedule.states[:at], wrong, *schedule.states[at + 1 :])
        worst = next(m for m in check(study, replace(schedule, states=states)).margins if not m.passed)
        assert (worst.kind, worst.state, worst.hour) == ("balance after a loss", state.name, state.hour)


def one_line(weather=None, hours=1, p_mw=235.0, vm_pu=1.0, settings=None, **line):
    """A stiff line at 138 kV that feeds one load, and its schedule."""
    study = Study.parse(
        {
            "hours": hours,
            "buses": [{"name": name, "base_kv": 138, "min_vm_pu": 0.9} for name in "ab"],
            "branches": [{"name": "ab", "from_bus": "a", "to_bus": "b", "x_pu": 1e-4, **line}],
            "loads": [{"name": "b", "bus": "b", "p_mw": p_mw}],
            "units": [{"name": "G", "bus": "a", "max_mw": 999, "min_mvar": -9, "max_mvar": 9}],
            "weather": [weather] if weather else [],
            "settings": {"network": "ac", **(settings or {})},
        }
    )
    one, two = np.ones((1, hours)), np.ones((2, hours))
    flows = {
        "p_mw": p_mw * one,
        "flow_mw": p_mw * one,
        "current_mva": p_mw / vm_pu * one,
        "vm_pu": vm_pu * two,
    }
    zeros = dict.fromkeys(("q_mvar", "reserve_up_mw", "reserve_down_mw", "flow_mvar"), 0 * one)
    return study, Schedule(on=one > 0, closed=one > 0, va_deg=0 * two, shed_mw=0 * two, **flows, **zeros)


def weather(air, wind, sun, direction=90):
    air, wind, sun, direction = (
        values.tolist() for values in np.broadcast_arrays([0], air, wind, sun, direction)[1:]
    )
    return {
        "air_temperature_c": air,
        "wind_speed_m_s": wind,
        "irradiance_w_m2": sun,
        "wind_direction_deg": direction,
    }


def test_a_limit_is_a_current_so_low_voltage_overloads_a_line():
    rating_mva = np.sqrt(3) * 138 * 1.0
    assert check(*one_line(rating_mva=rating_mva)).passed
    assert [m.kind for m in check(*one_line(vm_pu=0.95, rating_mva=rating_mva)).margins if not m.passed] == [
        "current"
    ]


def test_a_static_schedule_that_overheats_passes_with_a_warning_in_the_headline():
    hot_and_still = weather(42, 0, 1000)
    verdict = check(*one_line(hot_and_still, rating_mva=240))
    assert verdict.passed and "line ab overheats" in verdict.headline
    assert (verdict.messages[0].level, verdict.messages[0].element, verdict.messages[0].hour) == (
        "warning",
        "ab",
        1,
    )
    for rating in ("ampacity", "thermal"):
        assert not check(*one_line(hot_and_still, rating_mva=240, settings={"rating": rating})).passed


@pytest.mark.parametrize("rating", ["ampacity", "thermal"])
def test_air_hotter_than_the_limit_allows_no_current(rating):
    line = {"conductor": "Drake", "max_temperature_c": 60, "settings": {"rating": rating}}
    assert check(*one_line(weather(65, 1, 0), p_mw=0.0, **line)).passed
    assert not check(*one_line(weather(65, 1, 0), p_mw=60.0, **line)).passed


def test_drake_meets_the_standards_worked_example():
    # The example's 22.44 W/m of sun, as irradiance on the conductor's width.
    sun = 22.44 / (0.8 * 0.02814)
    assert Conductors([DRAKE], 40.0, 0.61, 90.0, sun, 0.0).ampacity(100.0).item() == pytest.approx(
        1025, abs=3
    )


class MeasuredSun(linerate.IEEE738):
    irradiance = 0.0

    def compute_global_radiation_intensity(self):
        return self.irradiance


def linerate_model(conductor, air, wind, direction, sun, elevation):
    """A line that runs north, by linerate's own classes."""
    kind = linerate.types.ConductorWithHeatCapacity(
        core_diameter=0.0,
        conductor_diameter=conductor.diameter_mm / 1e3,
        outer_layer_strand_diameter=0.004,
        emissivity=conductor.emissivity,
        solar_absorptivity=conductor.absorptivity,
        temperature1=25,
        temperature2=75,
        resistance_at_temperature1=conductor.r25_ohm_km / 1e3,
        resistance_at_temperature2=conductor.r75_ohm_km / 1e3,
        aluminium_cross_section_area=float("nan"),
        constant_magnetic_effect=None,
        current_density_proportional_magnetic_effect=None,
        max_magnetic_core_relative_resistance_increase=1,
        steel_mass_per_unit_length=conductor.steel_kg_m,
        steel_specific_heat_capacity_at_20_celsius=481.0,
        steel_specific_heat_capacity_temperature_coefficient=1e-4,
        aluminium_mass_per_unit_length=conductor.aluminium_kg_m,
        aluminium_specific_heat_capacity_at_20_celsius=897.0,
        aluminium_specific_heat_capacity_temperature_coefficient=3.8e-4,
    )
    span = linerate.Span(kind, linerate.Tower(0.0, 50.0, elevation), linerate.Tower(0.0, 50.01, elevation), 1)
    model = MeasuredSun(
        span, linerate.Weather(air, np.radians(direction), wind, 0.0), np.datetime64("2020-06-01")
    )
    model.irradiance = sun
    return model


@pytest.mark.parametrize("seed", range(4))
def test_both_replays_agree_with_linerates_transient_temperature(seed):
    rng = np.random.default_rng(seed)
    conductor, elevation = CATALOGUE[(0, 3, 5, 8)[seed]], float(rng.choice([0, 2000]))
    # The air cools hour by hour, since linerate has no convection for a conductor below air temperature.
    air, wind = np.sort(rng.uniform(0, 40, 3))[::-1], rng.permutation([0.0, 0.7, 9.0])
    sun, direction = rng.uniform(0, 1000, 3), rng.uniform(0, 360, 3)
    line = {
        "conductor": conductor.name,
        "azimuth_deg": 0,
        "elevation_m": elevation,
        "initial_temperature_c": 45,
    }
    study, _ = one_line(weather(air, wind, sun, direction), hours=3, **line)
    lines, ratings = Lines.of(study), Ratings.of(System(study))
    current_mva = lines.ampacity_mva * rng.uniform(0.5, 1.2, 3)
    amps = current_mva * lines.amps_per_mva

    expected, quarter = [45.0], np.timedelta64(15, "m")
    for hour in range(3):
        model = linerate_model(conductor, air[hour], wind[hour], direction[hour], sun[hour], elevation)
        for _ in range(4):
            expected.append(model.compute_temperature_after_heating(expected[-1], quarter, amps[0, hour]))
    expected = np.array(expected)
    assert np.ptp(expected) > 20
    np.testing.assert_allclose(lines.replay(current_mva)[0, ::15], expected, atol=0.2)
    np.testing.assert_allclose(ratings.conductors.replay(amps, ratings.initial_c)[0], expected[::4], atol=0.2)
    np.testing.assert_allclose(
        ratings.conductors.after(expected[None, :-1:4], amps, 15)[0], expected[1::4], atol=0.2
    )
