"""One line against its ratings, the lines after a trip, and what ratings and switching are worth."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from scuc_app.figures import style

if TYPE_CHECKING:
    import pandas as pd

    from scuc_core.results.result import Result
    from scuc_core.study import Study

_HOTTEST_AFTER_TRIP = 5
_MOST_ABOVE_LIMIT_C = 100


def current(result: Result, branch: str) -> go.Figure:
    """A branch's current under both its ratings; in MVA if it has no voltage level."""
    table, hours = result.branches[result.branches.branch == branch], result.study.hours
    in_amps = table.current_a.notna().all()
    title = "Current (A)" if in_amps else "Current (MVA)"
    chart = style.hourly_figure(
        hours, title, showlegend=True, yaxis_rangemode="tozero", yaxis_hoverformat=",.0f"
    )
    values = table.current_a if in_amps else table.current_mva
    chart.add_bar(
        x=table.hour.tolist(), y=values.tolist(), name="Current", showlegend=False, marker_color="#a9bac8"
    )
    for name, rating, mode, dash in (
        ("Static rating", table.static_rating_a if in_amps else table.rating_mva, "static", "dash"),
        ("Dynamic rating", table.dynamic_rating_a.where(table.temperature_c.notna()), "thermal", "solid"),
    ):
        if rating.notna().any():
            look = style.line(style.MODE_COLOURS[mode], hours, dash=dash, shape="hvh")
            chart.add_scatter(x=table.hour.tolist(), y=rating.tolist(), name=name, **look)
    return chart


def temperature(result: Result, branch: str) -> go.Figure:
    """One conductor minute by minute, under its limit."""
    study = result.study
    chart = style.hourly_figure(study.hours, "Conductor (°C)", yaxis_hoverformat=".1f")
    chart.add_scatter(
        x0=0.5,
        dx=1 / 60,
        y=result.temperatures[branch].round(2).tolist(),
        name=style.label(branch),
        **style.line(style.line_colours(study)[branch], 2),
    )
    limit = next(line.max_temperature_c for line in study.branches if line.name == branch)
    return style.add_limit(chart, study.hours, limit, "Limit")


def after_trip(study: Study, branches: pd.DataFrame, temperatures: pd.DataFrame) -> go.Figure:
    """The conductors that end closest to their limits, from a `Trip`'s two tables."""
    lines = branches.set_index("branch").loc[temperatures.columns].query("closed == 1")
    shown = (lines.steady_temperature_c - lines.temperature_limit_c).nlargest(_HOTTEST_AFTER_TRIP).index
    chart = style.figure("Minutes after the trip", "Conductor (°C)", hovermode="x unified", showlegend=True)
    colours, minutes = style.distinct(style.line_colours(study), shown), temperatures.index.tolist()
    for name in shown:
        values = temperatures[name].round(2).tolist()
        chart.add_scatter(x=minutes, y=values, name=style.label(name), **style.line(colours[name], 2))
    for limit in sorted(set(lines.temperature_limit_c[shown])):
        look = {"hoverinfo": "skip", **style.line(style.INK, 2, width=1.5, dash="dash")}
        chart.add_scatter(x=[0, minutes[-1]], y=[limit, limit], name=f"Limit, {limit:g} °C", **look)
    top = lines.temperature_limit_c.max() + _MOST_ABOVE_LIMIT_C
    chart.update_xaxes(range=[0, minutes[-1]])
    chart.update_yaxes(range=[0, top] if (temperatures[shown] > top).any(axis=None) else None)
    first = lines.loc[shown].sort_values("minutes_to_limit").head(1)
    for when, limit in zip(first.minutes_to_limit, first.temperature_limit_c, strict=True):
        if 0 < when <= minutes[-1]:
            chart.add_annotation(
                x=when, y=limit, text=f"{when:.1f} min", ax=36, ay=24, arrowhead=2, bgcolor="white"
            )
    return chart


def line_values(study: Study, table: pd.DataFrame, column: str, axis: str) -> go.Figure:
    """Rows of `line_values` as ranked bars."""
    colours = style.line_colours(study)
    chart = style.figure(axis, "Line", height=max(200, 90 + 30 * len(table)), showlegend=False)
    chart.add_bar(
        x=table[column].tolist(),
        y=style.labels(table.branch),
        orientation="h",
        name=axis,
        width=min(0.65, 0.3 * len(table)),
        marker_color=[colours[name] for name in table.branch],
        texttemplate="%{x:,.2f}",
        textposition="outside",
        hovertemplate="%{y}: %{x:,.2f}<extra></extra>",
    )
    chart.update_xaxes(range=[0, 1.45 * table[column].max()], showgrid=True)
    return chart.update_yaxes(type="category", autorange="reversed", showgrid=False)


def value_by_hour(result: Result, names: list[str], column: str, unit: str) -> go.Figure:
    """When each of some lines' limits costs money."""
    values = result.branches.pivot(index="branch", columns="hour", values=column).loc[names]
    return style.rows_figure(result.study.hours, names, "Line").add_heatmap(
        x=values.columns.tolist(),
        y=style.labels(names),
        z=values.round(4).to_numpy().tolist(),
        zmin=0,
        colorscale=style.HEAT_SCALE,
        colorbar=style.colour_bar(style.label(unit)),
        xgap=1,
        ygap=3,
        hovertemplate="%{y}, hour %{x}: %{z:,.2f}<extra></extra>",
    )


def action_worth(actions: pd.DataFrame) -> go.Figure:
    """Each action's saving beside its wear. An action that cannot be done without has no bar."""
    names = [f"{a.action.capitalize()} {style.label(a.branch)}, hour {a.hour}" for a in actions.itertuples()]
    chart = style.figure("Dollars", height=120 + 40 * len(names), showlegend=True)
    for name, values, colour in (
        ("Saving", actions.saving, style.GREEN),
        ("Wear", actions.wear_cost, style.RED),
    ):
        chart.add_bar(
            x=values.where(np.isfinite(values)).round(2).tolist(),
            y=names,
            orientation="h",
            name=name,
            marker_color=colour,
            hovertemplate="%{y}: %{x:,.0f}",
        )
    chart.update_xaxes(showgrid=True, zeroline=True, zerolinecolor=style.MUTED)
    return chart.update_yaxes(type="category", autorange="reversed", showgrid=False)
