"""Forecast errors, against their stated distribution and against chances that have a closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from scuc_core import InputError, solve
from scuc_core.experiments import ForecastErrors, Runner, cautious_study, forecast_risk
from scuc_core.experiments.forecast import correlated_noise
from scuc_core.physics.lines import Lines
from scuc_core.study.hourly import renewable_range
from tests.experiments.small import corridor

HERE = Runner(workers=0)
WIND_ONLY = ForecastErrors(air_temperature_c=0, wind_direction_deg=0, irradiance_share=0)


def at_its_limit(hours=1, **more):
    return corridor(hours, load=300, **{"rating": "ampacity", **more})


def test_errors_are_standard_normal_and_correlated_as_stated():
    noise = correlated_noise(ForecastErrors(correlation_hours=4), range(4000), 12, 0)
    assert noise.mean(axis=1) == pytest.approx(0, abs=0.06)
    assert noise.std(axis=1) == pytest.approx(1, abs=0.05)
    assert np.corrcoef(noise[1].T)[3, 3:] == pytest.approx(np.exp(-np.arange(9) / 4), abs=0.05)
    assert np.corrcoef(noise[:, :, 5]) == pytest.approx(np.eye(4), abs=0.05)


def test_a_sample_depends_on_its_number_and_the_seed_alone():
    whole = correlated_noise(ForecastErrors(), range(10), 3, 0)
    assert np.array_equal(whole[:, 7:], correlated_noise(ForecastErrors(), range(7, 10), 3, 0))
    assert not np.array_equal(whole, correlated_noise(ForecastErrors(seed=1), range(10), 3, 0))


def test_without_errors_every_band_is_the_schedules_own_replay():
    study = corridor(3, load=[40, 300, 80], wind=[1, 3, 0.5], rating="ampacity")
    weak = study.branches[0].replace(name="other", rating_mva=25, x_pu=0.3)
    result = solve(study.replace(branches=[*study.branches, weak]))
    errors = WIND_ONLY.replace(wind_speed_share=0)
    bands = forecast_risk(result, quantiles=(), samples=3, errors=errors, runner=HERE).details["bands"]
    replayed = result.branches.sort_values(["branch", "hour"])["temperature_c"].tolist()
    for column in ("p05_c", "p95_c"):
        assert bands[column].tolist() == pytest.approx(replayed, abs=0.05)


def test_the_chance_of_overheating_is_that_of_too_little_wind():
    report = forecast_risk(at_its_limit(), quantiles=[0.9], samples=2000, errors=WIND_ONLY, runner=HERE)
    winds = np.linspace(0.5, 4, 700)
    lines = Lines.of(corridor(len(winds), wind=winds.tolist()))
    for row in report.table.itertuples():
        amps = report.results[row.schedule].schedule.current_mva * lines.conductor_amps_per_mva
        least_wind = winds[lines.span.steady_temperature(amps)[0] > 100.5].max()
        assert row.overheat_chance == pytest.approx(norm.cdf(np.log(least_wind / 3) / 0.3), abs=0.025)
        assert row.overheat_chance_low < row.overheat_chance < row.overheat_chance_high
    forecast, cautious = report.table.itertuples()
    assert 0.06 < cautious.overheat_chance < 0.12 and forecast.overheat_chance > 0.4
    assert cautious.extra_cost == pytest.approx(cautious.total_cost - forecast.total_cost)
    assert cautious.extra_cost > 100 and "more." in report.headline


def test_the_cautious_weather_is_the_quantile_and_wind_farms_keep_their_forecast():
    study = corridor(2, wind=6).replace(renewables=[{"name": "farm", "bus": "A", "capacity_mw": 50}])
    cautious = cautious_study(study, 0.95, WIND_ONLY)
    assert Lines.of(cautious).span.wind_m_s == pytest.approx(6 * np.exp(0.3 * norm.ppf(0.05)), rel=0.04)
    assert np.array_equal(renewable_range(cautious)[1], renewable_range(study)[1])


def test_a_contingency_adds_to_the_chance():
    study = at_its_limit(security="listed")
    study = study.replace(
        branches=[*study.branches, study.branches[0].replace(name="twin")],
        contingencies=[{"name": "twin", "branches": ["twin"]}],
        units=[unit.replace(reserve_mw_per_min=0) for unit in study.units],
    )
    (row,) = forecast_risk(study, quantiles=(), samples=200, runner=HERE).table.itertuples()
    assert row.overheat_chance == 0 < row.contingency_chance


def test_the_same_seed_gives_the_same_report_after_resuming(tmp_path):
    def run(**runner):
        return forecast_risk(at_its_limit(2), samples=250, runner=Runner(workers=0, **runner))

    stopped = run(folder=tmp_path, stop=lambda: len(list(tmp_path.glob("*.point"))) == 3)
    assert not stopped.complete and stopped.table["samples"][0] == 100
    assert any("Not all of the 250 samples" in warning for warning in stopped.warnings)
    for resumed, whole in zip(run(folder=tmp_path).tables.values(), run().tables.values(), strict=True):
        pd.testing.assert_frame_equal(resumed, whole)


def test_static_ratings_have_no_cautious_schedule():
    report = forecast_risk(corridor(), samples=10, runner=HERE)
    assert report.table["schedule"].tolist() == ["forecast"]
    assert "Ratings are static" in report.notes[0]


@pytest.mark.parametrize(
    ("study", "options", "message"),
    [
        (corridor(), {"quantiles": [95]}, "from 0.5 to 0.999"),
        (corridor(), {"samples": 0}, "samples must be from 1"),
        (corridor().replace(weather=()), {}, "has a temperature"),
    ],
)
def test_bad_input(study, options, message):
    with pytest.raises(InputError, match=message):
        forecast_risk(study, runner=HERE, **options)
