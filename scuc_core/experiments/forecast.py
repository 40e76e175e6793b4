"""Errors in a weather forecast, and the cautious weather that allows for them."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from pydantic import Field

from scuc_core.errors import InputError
from scuc_core.physics.heat import Span
from scuc_core.physics.lines import Lines
from scuc_core.study import Study, Weather
from scuc_core.study.base import Part
from scuc_core.study.hourly import renewable_range, station

_QUANTILE_SAMPLES = 1000
_QUANTILE_BATCH = 100
_REPLAY_STREAM, _QUANTILE_STREAM = (
    0,
    1,
)  # apart, so that a schedule is not judged on the errors it was made for


class ForecastErrors(Part):
    """Standard deviations of a forecast's errors. The defaults are assumptions, not a fit to any site.

    Each variable has one error for the whole region: normal, unbiased, independent of the others, and
    correlated between hours h apart by exp(-h / `correlation_hours`).
    """

    air_temperature_c: float = Field(default=1.5, ge=0, le=20)
    wind_speed_share: float = Field(default=0.3, ge=0, le=2)
    """Of the logarithm of wind speed: 0.3 is about 30%."""
    wind_direction_deg: float = Field(default=25.0, ge=0, le=180)
    irradiance_share: float = Field(default=0.2, ge=0, le=2)
    correlation_hours: float = Field(default=4.0, gt=0, le=1000)
    seed: int = Field(default=0, ge=0, le=2**53)


@dataclass(frozen=True)
class Ensemble:
    """The study's lines in many samples of weather."""

    weather: dict[str, np.ndarray]
    """By station: air, wind, direction and sun, by sample, by hour."""
    lines: Lines
    """With a row for each line in each sample: the first line's samples, then the second's."""

    @classmethod
    def draw(
        cls, study: Study, errors: ForecastErrors, samples: range, stream: int = _REPLAY_STREAM
    ) -> Ensemble:
        """A sample depends only on its number and the seed, not on the batch that it is drawn in."""
        noise = correlated_noise(errors, samples, study.hours, stream)
        weather = {forecast.name: _with_errors(forecast, errors, noise) for forecast in study.weather}
        end_to_end = [
            Weather.model_construct(name=name, **_series(v.reshape(4, -1))) for name, v in weather.items()
        ]
        long = Lines.of(study.model_copy(update={"hours": study.hours * len(samples), "weather": end_to_end}))
        whole = long.span[:]
        lines = replace(
            long,
            study=study,
            rows=np.repeat(long.rows, len(samples)),
            conductor_amps_per_mva=np.repeat(long.conductor_amps_per_mva, len(samples), axis=0),
            max_temperature_c=np.repeat(long.max_temperature_c, len(samples), axis=0),
            span=Span(*(getattr(whole, field.name).reshape(-1, study.hours) for field in fields(Span))),
        )
        return cls(weather, lines)


def correlated_noise(errors: ForecastErrors, samples: range, hours: int, stream: int) -> np.ndarray:
    """Standard normal first-order autoregressions: by variable, by sample, by hour."""
    generators = (np.random.default_rng([errors.seed, stream, sample]) for sample in samples)
    noise = np.stack([generator.standard_normal((4, hours)) for generator in generators], axis=1)
    memory = np.exp(-1.0 / errors.correlation_hours)
    for hour in range(1, hours):
        noise[..., hour] = memory * noise[..., hour - 1] + np.sqrt(1 - memory**2) * noise[..., hour]
    return noise


def cautious_study(study: Study, quantile: float, errors: ForecastErrors | None = None) -> Study:
    """The study with a station per line, whose weather gives a rating that holds with chance `quantile`.

    That is the chance for one line in one hour. Wind and solar farms keep their forecast output.
    """
    check_quantile(quantile)
    overhead = [study.branches[row] for row in heated_lines(study).rows]
    ratings, samples = [], []
    for first in range(0, _QUANTILE_SAMPLES, _QUANTILE_BATCH):
        batch = range(first, first + _QUANTILE_BATCH)
        ensemble = Ensemble.draw(study, errors or ForecastErrors(), batch, _QUANTILE_STREAM)
        ratings.append(ensemble.lines.ampacity_mva.reshape(len(overhead), len(batch), study.hours))
        samples.append(ensemble.weather)
    weather = {name: np.concatenate([batch[name] for batch in samples], axis=1) for name in samples[0]}
    rank = round((1 - quantile) * (_QUANTILE_SAMPLES + 1)) - 1
    chosen = np.argsort(np.concatenate(ratings, axis=1), axis=1, kind="stable")[:, max(rank, 0)]
    stations, hours = {}, np.arange(study.hours)
    for number, (line, sample) in enumerate(zip(overhead, chosen, strict=True), 1):
        stations[line.name] = Weather(
            name=f"cautious {number}: {line.name}"[:200],
            source=f"Synthetic: the forecast with errors, at this line's {quantile:.1%} quantile of rating.",
            **_series(weather[station(study, line.station).name][:, sample, hours]),
        )
    named = {made.name for made in stations.values()}
    available = renewable_range(study.replace(outages=()))[1]
    return study.replace(
        weather=[*(kept for kept in study.weather if kept.name not in named), *stations.values()],
        branches=[
            b.replace(station=stations[b.name].name) if b.name in stations else b for b in study.branches
        ],
        renewables=[
            plant.replace(available_mw=row.tolist(), station=None)
            for plant, row in zip(study.renewables, available, strict=True)
        ],
    )


def check_quantile(quantile: float) -> None:
    """Refuse a quantile that is not cautious, or that the samples cannot resolve."""
    if not 0.5 <= quantile <= 0.999:
        raise InputError(f"quantile must be from 0.5 to 0.999, such as 0.95; not {quantile:g}")


def heated_lines(study: Study) -> Lines:
    """The study's lines, if any has a heat balance and carries a current."""
    lines = Lines.of(study)
    if not len(lines.rows) or study.settings.network == "none":
        raise InputError(
            f"No line of study '{study.name}' has a temperature. That takes weather, a network model, "
            "and an overhead line with a voltage level and a rating or a conductor."
        )
    return lines


def _with_errors(forecast: Weather, errors: ForecastErrors, noise: np.ndarray) -> np.ndarray:
    air = np.add(forecast.air_temperature_c, errors.air_temperature_c * noise[0])
    wind = np.multiply(forecast.wind_speed_m_s, np.exp(errors.wind_speed_share * noise[1]))
    direction = np.array(forecast.wind_direction_deg, dtype=float) + errors.wind_direction_deg * noise[2]
    sun = np.multiply(forecast.irradiance_w_m2, 1 + errors.irradiance_share * noise[3])
    return np.stack([air.clip(-90, 70), wind.clip(0, 75), direction % 360, sun.clip(0, 1600)])


def _series(values: np.ndarray) -> dict[str, Any]:
    air, wind, direction, sun = values.tolist()
    return {
        "air_temperature_c": air,
        "wind_speed_m_s": wind,
        "wind_direction_deg": [None if math.isnan(degrees) else degrees for degrees in direction],
        "irradiance_w_m2": sun,
    }
