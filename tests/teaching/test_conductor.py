"""The conductor lab against the standards' worked examples, linerate and SciPy."""

import json
import math

import linerate
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from scuc_core import InputError
from scuc_core.experiments import step_response
from scuc_core.experiments.conductor import Bench, CigreSpan
from scuc_core.study.weather import CATALOGUE

MODELS = {"ieee738": linerate.IEEE738, "cigre601": linerate.Cigre601}
STRANDS_MM = {"Raven": 3.37, "Partridge": 2.57, "Drake": 4.44, "Bluebird": 4.07}


def reference(bench):
    """linerate's whole model of an east-west span at midnight."""
    wire = next(entry for entry in CATALOGUE if entry.name == bench.conductor)
    conductor = linerate.Conductor(
        core_diameter=wire.diameter_mm / 3e3,
        conductor_diameter=wire.diameter_mm / 1e3,
        outer_layer_strand_diameter=STRANDS_MM[wire.name] / 1e3,
        emissivity=0.8,
        solar_absorptivity=0.8,
        temperature1=25,
        temperature2=75,
        resistance_at_temperature1=wire.r25_ohm_km / 1e3,
        resistance_at_temperature2=wire.r75_ohm_km / 1e3,
        aluminium_cross_section_area=math.nan,
        constant_magnetic_effect=1,
        current_density_proportional_magnetic_effect=0,
        max_magnetic_core_relative_resistance_increase=1,
    )
    towers = [linerate.Tower(latitude=0, longitude=east, altitude=bench.elevation_m) for east in (0, 0.01)]
    weather = linerate.Weather(
        air_temperature=bench.air_temperature_c,
        wind_direction=np.radians(90 - bench.wind_angle_deg),
        wind_speed=bench.wind_speed_m_s,
        ground_albedo=0.1,
        clearness_ratio=1,
    )
    span = linerate.Span(conductor=conductor, start_tower=towers[0], end_tower=towers[1], num_conductors=1)
    whole_table = {"max_reynolds_number": 50_000} if bench.standard == "cigre601" else {}
    return MODELS[bench.standard](span, weather, np.datetime64("2020-01-01T00:00"), **whole_table)


def test_the_defaults_are_the_worked_example_of_ieee_738():
    found = step_response(current_a=1025)
    assert found.ampacity_a == pytest.approx(1025, abs=1.5)
    assert found.steady_c == pytest.approx(100, abs=0.2)
    expected = {"solar": 22.44, "convection": 81.93, "radiation": 39.1}
    assert {term: found.heat_w_m[term] for term in expected} == pytest.approx(expected, abs=0.4)


@pytest.mark.parametrize("standard", MODELS)
@pytest.mark.parametrize("conductor", STRANDS_MM)
def test_ampacity_and_temperature_are_linerates(standard, conductor):
    random = np.random.default_rng(1)
    for wind in (0, 0.3, 2, 9):
        bench = Bench(
            conductor=conductor,
            standard=standard,
            current_a=0,
            wind_speed_m_s=wind,
            wind_angle_deg=random.uniform(0, 90),
            air_temperature_c=random.uniform(-10, 45),
            elevation_m=random.uniform(0, 2000),
            irradiance_w_m2=0,
            minutes=1,
        )
        model = reference(bench)
        amps = float(np.squeeze(model.compute_steady_state_ampacity(100, tolerance=0.01)))
        found = step_response(**dict(bench) | {"current_a": 0.8 * amps})
        assert found.ampacity_a == pytest.approx(amps, rel=2e-3)
        degrees = float(np.squeeze(model.compute_conductor_temperature(0.8 * amps, tolerance=0.01)))
        assert found.steady_c == pytest.approx(degrees, abs=0.2)


def test_the_transient_example_of_cigre_601(reference_data):
    example = json.loads((reference_data / "ieee738" / "drake_transient_cigre601.json").read_text())
    drake = next(entry for entry in CATALOGUE if entry.name == "Drake")

    def span(step):
        return CigreSpan.of(drake, step["air_c"], step["wind_m_s"], 90 - step["wind_direction_deg"])

    degrees = span(example["initial"]).steady_temperature(example["initial"]["current_a"])
    assert degrees == pytest.approx(example["initial"]["conductor_c"], abs=0.1)
    for step in example["steps"]:
        for printed in step["per_minute_c"]:
            now = span(step)  # the example takes Euler steps of a minute
            degrees += 60 * now.net_heating(degrees, step["current_a"]) / now.heat_capacity(degrees)
            assert degrees == pytest.approx(printed, abs=0.05)


@pytest.mark.parametrize("standard", MODELS)
@pytest.mark.parametrize(("conductor", "before", "after"), [("Drake", 800, 1200), ("Raven", 0, 900)])
def test_the_step_response_is_the_integral_of_the_heat_balance(standard, conductor, before, after):
    found = step_response(conductor=conductor, standard=standard, current_before_a=before, current_a=after)
    span, most = found.bench.span(), found.start_c + (1 - 1 / math.e) * (found.steady_c - found.start_c)
    exact = solve_ivp(
        lambda _, degrees: 60 * span.net_heating(degrees, after) / span.heat_capacity(degrees),
        (0, 60),
        [found.start_c],
        t_eval=found.trace.minute,
        events=[lambda _, degrees: degrees[0] - 100, lambda _, degrees: degrees[0] - most],
        rtol=1e-8,
    )
    assert found.trace.temperature_c.to_numpy() == pytest.approx(exact.y[0], abs=0.05)
    assert found.minutes_to_limit == pytest.approx(exact.t_events[0][0], rel=1e-3)
    assert found.time_constant_minutes == pytest.approx(exact.t_events[1][0], rel=1e-3)


def test_the_time_to_the_limit_at_its_extremes():
    assert step_response(current_a=500).minutes_to_limit == math.inf
    assert step_response(current_before_a=1400, current_a=1200).minutes_to_limit == 0
    assert step_response(current_before_a=1400, current_a=500).minutes_to_limit == math.inf
    assert math.isnan(step_response(current_before_a=500, current_a=500).time_constant_minutes)
    assert step_response(current_a=0, air_temperature_c=50, max_temperature_c=40).ampacity_a == 0


def test_bad_input_is_named():
    with pytest.raises(InputError, match="Did you mean 'Drake'"):
        step_response(conductor="drak", current_a=1)
    with pytest.raises(InputError, match="wind_speed_m_s"):
        step_response(current_a=1, wind_speed_m_s=-1)
