"""Charts of one conductor on the bench."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from scuc_app.figures import style
from scuc_core.experiments.conductor import StepResponse

_DASHED = style.line(style.INK, 2, width=1.5, dash="dash")


def response(found: StepResponse) -> go.Figure:
    """Temperature after the step, with the limit and the moment at which it is reached."""
    bench, trace = found.bench, found.trace
    limit, before = bench.max_temperature_c, -bench.minutes / 12
    chart = style.figure("Minutes after the step", "Conductor (°C)", hovermode="x unified")
    chart.add_scatter(
        x=[before, *trace.minute],
        y=[round(t, 2) for t in (found.start_c, *trace.temperature_c)],
        name="Conductor",
        **style.line(style.RED, 2, width=3),
    )
    for name, level, look in (
        ("Limit", limit, _DASHED),
        ("Air", bench.air_temperature_c, style.line(style.SKY, 2, width=1.5)),
    ):
        chart.add_scatter(x=[before, bench.minutes], y=[level, level], name=name, hoverinfo="skip", **look)
    if 0 < found.minutes_to_limit <= bench.minutes:
        text = f"{found.minutes_to_limit:.1f} min"
        chart.add_annotation(x=found.minutes_to_limit, y=limit, text=text, ax=30, ay=30, arrowhead=2)
    return chart.update_yaxes(range=_temperatures(found))


def balance(found: StepResponse) -> go.Figure:
    """Heating and cooling against temperature. The conductor settles where they cross."""
    span, amps = found.bench.span(), found.bench.current_a
    degrees = np.linspace(found.bench.air_temperature_c, _temperatures(found)[1], 60)
    chart = style.figure("Conductor (°C)", "Heat (W/m)", hovermode="x unified", xaxis_hoverformat=".0f")
    for name, watts, colour in (
        ("Heating", span.joule(degrees, amps) + span.solar(), style.RED),
        ("Cooling", span.cooling(degrees), style.BLUE),
    ):
        chart.add_scatter(
            x=degrees.round(2).tolist(), y=watts.round(2).tolist(), name=name, **style.line(colour, 2)
        )
    settled = found.heat_w_m["joule"] + found.heat_w_m["solar"]
    point = {"mode": "markers", "marker": {"size": 11, "color": style.INK}, "hoverinfo": "skip"}
    return chart.add_scatter(x=[round(found.steady_c, 2)], y=[round(settled, 2)], name="Settles", **point)


def terms(found: StepResponse) -> go.Figure:
    """The four heat terms once the conductor has settled, in the colours of the Results page."""
    chart = style.figure("", "Heat (W/m)", barmode="stack", uniformtext={"minsize": 11, "mode": "hide"})
    for key, name, side, colour in (
        ("joule", "Current", "In", style.RED),
        ("solar", "Sun", "In", "#f3c567"),
        ("convection", "Convection", "Out", style.BLUE),
        ("radiation", "Radiation", "Out", style.SKY),
    ):
        watts = [round(found.heat_w_m[key], 2)]
        look = {
            "marker_color": colour,
            "texttemplate": "%{y:.1f}",
            "textposition": "inside",
            "insidetextanchor": "middle",
        }
        chart.add_bar(x=[side], y=watts, name=name, **look)
    return chart


def _temperatures(found: StepResponse) -> list[float]:
    """A range that moves in steps, so that the curves are seen to move and not the axis."""
    hottest = max(found.start_c, found.steady_c, found.bench.max_temperature_c)
    return [min(0.0, 20 * np.floor(found.bench.air_temperature_c / 20)), 50 * np.ceil((hottest + 5) / 50)]
