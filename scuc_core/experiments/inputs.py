"""The inputs that a sweep can vary."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from scuc_core.errors import InputError
from scuc_core.physics.heat import Span
from scuc_core.physics.lines import Lines
from scuc_core.study import Study
from scuc_core.study.base import suggestion

MOST_POINTS = 10_000


@dataclass(frozen=True)
class Input:
    """One thing to vary."""

    title: str
    """With its unit, for an axis."""
    phrase: str
    """For a sentence: a format of one `value`, or of the same as a `percent`."""
    lowest: float
    highest: float
    example: str
    """A useful range, as `parse_values` reads it."""
    apply: Callable[[Study, float], Study]
    on_weather: bool = False


def _wind(study: Study, factor: float) -> Study:
    return study.replace(
        weather=[w.replace(wind_speed_m_s=[factor * v for v in w.wind_speed_m_s]) for w in study.weather]
    )


def _air_temperature(study: Study, rise: float) -> Study:
    return study.replace(
        weather=[w.replace(air_temperature_c=[v + rise for v in w.air_temperature_c]) for w in study.weather]
    )


def _load(study: Study, factor: float) -> Study:
    return study.replace(
        loads=[load.replace(p_mw=factor * load.p_mw, q_mvar=factor * load.q_mvar) for load in study.loads]
    )


def _breaker_age(study: Study, share: float) -> Study:
    return study.replace(
        breakers=[
            b.replace(operations=math.floor(share * b.rated_operations + 1e-9)) if b.switchable else b
            for b in study.breakers
        ]
    )


def with_max_temperature(study: Study, limit_c: float) -> Study:
    """The same conductors with another temperature limit.

    Static ratings move with the limit. Were they kept, the line would be given a thinner conductor.
    """
    lines, settings, branches = Lines.of(study), study.settings, list(study.branches)
    for row, conductor in zip(lines.rows, lines.conductors, strict=True):
        line = branches[row]
        span = Span.of(
            conductor,
            settings.static_air_temperature_c,
            settings.static_wind_speed_m_s,
            irradiance_w_m2=settings.static_irradiance_w_m2,
            elevation_m=line.elevation_m,
        )
        ratio = float(span.ampacity(limit_c) / span.ampacity(line.max_temperature_c))
        if not ratio:
            raise InputError(
                f"At {limit_c:g} C, line '{line.name}' has no static rating: air and sun reach it."
            )
        branches[row] = line.replace(
            max_temperature_c=limit_c,
            rating_mva=line.rating_mva and ratio * line.rating_mva,
            emergency_rating_mva=line.emergency_rating_mva and ratio * line.emergency_rating_mva,
        )
    return study.replace(branches=branches)


INPUTS = {
    "wind": Input(
        "Wind speed (times the study's)", "wind at {percent:g}%", 0, 20, "0.25:1.5:6", _wind, on_weather=True
    ),
    "air_temperature": Input(
        "Air temperature (°C added)",
        "air {value:+g} °C",
        -60,
        60,
        "-10:10:5",
        _air_temperature,
        on_weather=True,
    ),
    "load": Input("Load (times the study's)", "load at {percent:g}%", 0, 10, "0.8:1.1:4", _load),
    "breaker_age": Input(
        "Breaker age (share of rated operations)", "breakers {percent:g}% worn", 0, 1, "0:0.9:4", _breaker_age
    ),
    "voll": Input(
        "Value of lost load ($/MWh)",
        "lost load at ${value:,.10g}/MWh",
        1,
        1e7,
        "1000,5000,10000,30000",
        lambda s, v: s.with_settings(voll=v),
    ),
    "tmax": Input(
        "Conductor limit (°C)",
        "a limit of {value:g} °C",
        40,
        250,
        "80:120:5",
        with_max_temperature,
        on_weather=True,
    ),
}


def input_named(name: str) -> str:
    """The key in `INPUTS`, in any letter case and with hyphens or underscores."""
    key = name.strip().lower().replace("-", "_").replace(" ", "_")
    if key not in INPUTS:
        raise InputError(
            f"'{name}' cannot be swept.{suggestion(key, INPUTS)} The inputs: {', '.join(INPUTS)}."
        )
    return key


def parse_values(text: str) -> list[float]:
    """'1,2,5' as it stands, or 'FIRST:LAST:COUNT' as so many evenly spaced values."""
    try:
        if ":" not in text:
            return [float(word) for word in text.split(",")]
        first, last, count = text.split(":")
        if 2 <= int(count) <= MOST_POINTS:
            step = (float(last) - float(first)) / (int(count) - 1)
            return [round(float(first) + index * step, 10) for index in range(int(count))]
    except ValueError:
        pass
    raise InputError(
        f"'{text[:60]}' is not a set of values. Write a list such as 0.5,1,2, or FIRST:LAST:COUNT such as "
        f"0.5:2:4 with a count from 2 to {MOST_POINTS:,}."
    )
