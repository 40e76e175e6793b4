"""What the Network page and the lab say of one line."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any
from urllib.parse import urlencode

from scuc_app.ui.words import MISSING, number, percent

if TYPE_CHECKING:
    from scuc_core.results.result import Result

BEYOND_THE_MODEL_C = 300


def line_facts(result: Result, row: int) -> list[dict[str, Any]]:
    """For each hour: `rows` of a name and a value, whether it is `closed`, and its link to the `lab`."""
    branch, breaker = result.study.branches[row], result.breakers.iloc[row]
    heat = {entry.hour: entry for entry in result.heat[result.heat.branch == branch.name].itertuples()}
    wear = [
        (
            "Breaker operations",
            f"{breaker.operations_before:,} + {breaker.operations_today} of {breaker.rated_operations:,}",
        ),
        ("Failure probability", percent(breaker.failure_probability)),
    ]
    facts = []
    for now in result.branches[result.branches.branch == branch.name].itertuples():
        towards = branch.to_bus if now.p_mw >= 0 else branch.from_bus
        in_amps = math.isfinite(now.current_a)
        current = number(now.current_a, "A") if in_amps else number(now.current_mva, "MVA", 1)
        static = number(now.static_rating_a, "A") if in_amps else number(now.rating_mva, "MVA", 1)
        rows = [
            ("Flow", f"{number(abs(now.p_mw), 'MW', 1)} to bus {towards}" if now.closed else "Open"),
            ("Current", current + f" ({percent(now.loading, 0)})" * math.isfinite(now.loading)),
            ("Static rating", "Unlimited" if static == MISSING else static),
        ]
        if terms := heat.get(now.hour):
            rows += [
                ("Dynamic rating", number(now.dynamic_rating_a, "A")),
                (
                    "Peak temperature",
                    f"{number(now.temperature_c, '', 1)} of {number(now.temperature_limit_c, '°C')}",
                ),
                ("Current + sun", _sum(terms.joule_w_m, terms.solar_w_m)),
                ("Convection + radiation", _sum(terms.convection_w_m, terms.radiation_w_m)),
            ]
        lab = _lab_link(result, row, now.hour) if terms else None
        facts.append({"hour": now.hour, "rows": rows + wear, "closed": bool(now.closed), "lab": lab})
    return facts


def settled(temperature_c: float, digits: int = 0) -> str:
    """A steady temperature. The heat balance says little of a conductor that is being destroyed."""
    return (
        f"over {BEYOND_THE_MODEL_C} °C"
        if temperature_c > BEYOND_THE_MODEL_C
        else number(temperature_c, "°C", digits)
    )


def _sum(first: float, second: float) -> str:
    return f"{number(first, '', 1)} + {number(second, 'W/m', 1)}"


def _lab_link(result: Result, row: int, hour: int) -> str:
    assert result.schedule
    lines = result._lines
    line = lines.rows.tolist().index(row)
    span = lines.span[line, hour - 1]
    amps = result.schedule.current_mva[row, hour - 1] * lines.conductor_amps_per_mva[line, 0]
    values = {
        "current_before_a": round(amps),
        "current_a": round(amps),
        "air_temperature_c": round(float(span.air_c), 1),
        "wind_speed_m_s": round(float(span.wind_m_s), 2),
        "wind_angle_deg": round(float(span.wind_angle_deg)),
        "irradiance_w_m2": round(float(span.irradiance_w_m2)),
        "elevation_m": round(float(span.elevation_m)),
        "max_temperature_c": round(lines.max_temperature_c[line, 0]),
    }
    return f"/lab?{urlencode({'conductor': lines.conductors[line].name, **values})}"
