"""Charts of a study before it is solved."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from scuc_app.figures import style
from scuc_core.physics.wear import failure_curve
from scuc_core.study import Breaker, Study
from scuc_core.study.hourly import bus_loads, renewable_range, sources_available

if TYPE_CHECKING:
    from scuc_core.physics.lines import Lines

_MOST_NAMED = 8


def rating_ratios(lines: Lines) -> np.ndarray:
    """Dynamic over static rating, for each line that has a heat balance and each hour."""
    return lines.dynamic_mva[lines.rows] / lines.static_mva[lines.rows, None]


def all_ratings(lines: Lines) -> go.Figure:
    """Every line's dynamic rating as a share of its static one; many lines make a band."""
    study, ratios = lines.study, 100 * rating_ratios(lines)
    hours = np.arange(1, study.hours + 1)
    chart = style.hourly_figure(study.hours, "Dynamic rating (% of static)", yaxis_hoverformat=".0f")
    if len(ratios) <= _MOST_NAMED:
        colours = style.distinct(style.line_colours(study), (study.branches[row].name for row in lines.rows))
        for (name, colour), values in zip(colours.items(), ratios, strict=True):
            chart.add_scatter(
                x=hours, y=values, name=style.label(name), **style.line(colour, study.hours, width=2)
            )
    else:
        edge = {"x": hours, **style.line(style.SKY, study.hours, width=1)}
        chart.add_scatter(y=ratios.min(axis=0), name="Lowest line", **edge)
        chart.add_scatter(
            y=ratios.max(axis=0),
            name="Highest line",
            fill="tonexty",
            fillcolor=style.tint(style.SKY, 0.2),
            **edge,
        )
        chart.add_scatter(
            x=hours, y=np.median(ratios, axis=0), name="Median", **style.line(style.BLUE, study.hours)
        )
    return style.add_limit(chart, study.hours, 100, "Static rating")


def line_rating(lines: Lines, row: int) -> go.Figure:
    """One branch's two ratings in amperes."""
    study, amps = lines.study, lines.amps_per_mva[row]
    colour = style.line_colours(study)[study.branches[row].name]
    chart = style.hourly_figure(study.hours, "Rating (A)", yaxis_hoverformat=",.0f", yaxis_rangemode="tozero")
    chart.add_scatter(
        x=np.arange(1, study.hours + 1),
        y=lines.dynamic_mva[row] * amps,
        name="Dynamic rating",
        **style.line(colour, study.hours),
    )
    return style.add_limit(chart, study.hours, lines.static_mva[row] * amps, "Static rating")


def failure_curves(study: Study, breakers: list[Breaker]) -> go.Figure:
    """Each breaker's place on its curve. Breakers of different lives share one axis as a share of life."""
    settings, colours = study.settings, style.line_colours(study)
    lives = {breaker.rated_operations: breaker for breaker in breakers}
    shared = len(lives) == 1
    chart = style.figure(
        "Operations so far" if shared else "Operations so far (% of rated)",
        "Chance of having failed (%)",
        showlegend=False,
        yaxis={"range": [-16, 108], "tick0": 0, "dtick": 20},
    )
    for life, breaker in list(lives.items())[:_MOST_NAMED]:
        counts = np.linspace(0, life, 25)
        chart.add_scatter(
            x=counts if shared else 100 * counts / life,
            y=100 * failure_curve(counts, breaker, settings),
            name=f"Rated for {life:,}",
            mode="lines",
            line={"color": style.FAINT, "width": 3},
            hoverinfo="skip",
        )
    places: dict[tuple[int, int], list[Breaker]] = {}
    for breaker in breakers:
        places.setdefault((breaker.operations, breaker.rated_operations), []).append(breaker)
    for number, ((operations, life), together) in enumerate(sorted(places.items())):
        names = [breaker.branch for breaker in together]
        name = style.label(", ".join(names) if len(names) <= 3 else f"{len(names)} breakers")
        chart.add_scatter(
            x=[operations if shared else 100 * operations / life],
            y=[100 * float(failure_curve(operations, together[0], settings))],
            name=name,
            text=[name],
            mode="markers+text" if len(places) <= _MOST_NAMED else "markers",
            textposition="top left"
            if operations > 0.1 * life
            else ("bottom right", "middle right")[number % 2],
            marker={"size": 14, "color": colours[names[0]], "line": {"color": "white", "width": 2}},
            hovertemplate=f"%{{text}}<br>{operations:,} of {life:,} operations: %{{y:.1f}}%<extra></extra>",
            cliponaxis=False,
        )
    return chart


def capacity_mw(study: Study) -> np.ndarray:
    """What the units that are not on outage could give in each hour."""
    return np.array([unit.max_mw for unit in study.units]) @ sources_available(study)[: len(study.units)]


def adequacy(study: Study) -> go.Figure:
    """Load against what units and renewables could give."""
    hours, units = np.arange(1, study.hours + 1), capacity_mw(study)
    chart = style.hourly_figure(
        study.hours, "Power (MW)", barmode="stack", bargap=0.08, yaxis_hoverformat=",.0f"
    )
    chart.add_bar(x=hours, y=units, name="Units' capacity", marker_color=style.tint(style.BLUE, 0.22))
    if study.renewables:
        most = renewable_range(study)[1].sum(axis=0)
        chart.add_bar(
            x=hours, y=most, name="Renewables available", marker_color=style.tint(style.GREEN, 0.55)
        )
    return chart.add_scatter(
        x=hours, y=bus_loads(study)[0].sum(axis=0), name="Load", **style.line(style.INK, study.hours)
    )
