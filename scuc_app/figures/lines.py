"""Charts of a result's breakers and conductors."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from scuc_app.figures import style
from scuc_core.study.hourly import branches_available

if TYPE_CHECKING:
    import pandas as pd

    from scuc_core.results.result import Result

HOTTEST_SHOWN = 5
_STATES = {"Closed": "#d5e4ef", "Open": style.RED, "Out of service": style.MUTED}


def switched_rows(result: Result) -> list[int]:
    """The branches that may switch or that are ever open, or of very many the most often operated."""
    assert result.schedule
    table, ever_open = result.breakers, ~result.schedule.closed.all(axis=1)
    may_switch = table.switchable.astype(bool) & (result.study.settings.switching != "off")
    in_service = np.array([branch.in_service for branch in result.study.branches], dtype=bool)
    shown = table.assign(ever_open=ever_open)[(may_switch | ever_open) & in_service]
    busiest = shown.sort_values(["operations_today", "ever_open"], ascending=False, kind="stable")
    return sorted(busiest.index[:24])


def line_states(result: Result, rows: list[int]) -> go.Figure:
    """When each of some lines is open, with its breaker's operations at the right."""
    study, schedule = result.study, result.schedule
    assert schedule
    names = [study.branches[row].name for row in rows]
    state = np.where(branches_available(study)[rows], 1 - schedule.closed[rows], 2)
    chart = style.rows_figure(study.hours, names, "Line", margin_r=58, margin_t=44, showlegend=True)
    chart.update_layout(
        height=chart.layout.height + 40, legend={"itemclick": False, "itemdoubleclick": False}
    )
    chart.add_heatmap(
        x=np.arange(1, study.hours + 1),
        y=style.labels(names),
        z=state,
        text=np.array(list(_STATES))[state],
        xgap=2 * (study.hours <= 48),
        ygap=5,
        hovertemplate="%{y}, hour %{x}: %{text}<extra></extra>",
        **style.steps(list(_STATES.values())),
    )
    for name, colour in list(_STATES.items())[: max(2, state.max() + 1)]:
        key = {"symbol": "square", "size": 12, "color": colour}
        chart.add_scatter(x=[None], y=[None], name=name, mode="markers", marker=key, meta="decoration")
    beside = {"xref": "paper", "x": 1, "xanchor": "left", "xshift": 4, "showarrow": False}
    counts = result.breakers.operations_today.iloc[rows]
    notes = [
        {"y": n, "text": f"<b>{ops}</b> op{'' if ops == 1 else 's'}", **beside}
        for n, ops in enumerate(counts)
    ]
    return chart.update_layout(annotations=notes)


def breaker_risk(result: Result, table: pd.DataFrame) -> go.Figure:
    """Some breakers' chance of failing beside the energy that is expected to be lost by it."""
    colours = style.line_colours(result.study)
    chart = style.figure(
        "Failure probability (%)",
        "Breaker",
        showlegend=False,
        margin_l=style.margin_for(table.branch),
        xaxis_domain=[0, 0.47],
        xaxis2={"domain": [0.53, 1], "title": "EENS (MWh)", "anchor": "y"},
        yaxis={"type": "category", "autorange": "reversed", "showgrid": False},
    )
    for axis, name, values, digits in (
        ("x", "Failure probability (%)", 100 * table.failure_probability, ".1f"),
        ("x2", "EENS (MWh)", table.eens_mwh, ",.3~f"),
    ):
        chart.add_bar(
            x=values.to_numpy(),
            y=style.labels(table.branch),
            xaxis=axis,
            name=name,
            orientation="h",
            width=min(0.65, 0.35 * len(table)),
            marker_color=[colours[branch] for branch in table.branch],
            texttemplate=f"%{{x:{digits}}}",
            textposition="outside",
        )
        chart.layout[axis.replace("x", "xaxis")].update(range=[0, 1.45 * values.max() or 1], nticks=4)
    return chart


def by_heat(result: Result) -> list[str]:
    """The lines that have a temperature, from the one that comes closest to its limit."""
    limits = {branch.name: branch.max_temperature_c for branch in result.study.branches}
    peaks = result.temperatures.max()
    return sorted(peaks.index, key=lambda name: limits[name] - peaks[name])


def temperatures(result: Result, chosen: str) -> go.Figure:
    """The hottest conductors minute by minute against their limits, with one line picked out."""
    study, shown = result.study, [chosen, *by_heat(result)[:HOTTEST_SHOWN]]
    colours = style.distinct(style.line_colours(study), shown)
    branches = [branch for branch in study.branches if branch.name in shown]
    chart = style.hourly_figure(study.hours, "Temperature (°C)", yaxis_hoverformat=".1f")
    for branch in branches:
        chart.add_scatter(
            x0=0.5,
            dx=1 / 60,
            y=result.temperatures[branch.name].to_numpy(dtype=np.float32),
            name=style.label(branch.name),
            mode="lines",
            line={"color": colours[branch.name], "width": 3.5 if branch.name == chosen else 1.5},
        )
    limits = sorted({branch.max_temperature_c for branch in branches})
    for limit in limits:
        whose = ", ".join(branch.name for branch in branches if branch.max_temperature_c == limit)
        style.add_limit(
            chart, study.hours, limit, f"Limit of {style.label(whose)}" if limits[1:] else "Limit"
        )
    return chart.update_layout(legend={"font_size": 12}, margin_t=62 if len(chart.data) > 4 else 44)


def heat_terms(result: Result, branch: str) -> go.Figure:
    """What warms one conductor, upwards, and what cools it, downwards."""
    table = result.heat[result.heat.branch == branch]
    chart = style.hourly_figure(
        result.study.hours,
        "Heat into the conductor (W/m)",
        barmode="relative",
        bargap=0.08,
        yaxis_hoverformat=".1f",
    )
    for name, values, colour in (
        ("Current", table.joule_w_m, style.RED),
        ("Sun", table.solar_w_m, "#f3c567"),
        ("Convection", -table.convection_w_m, style.BLUE),
        ("Radiation", -table.radiation_w_m, style.SKY),
    ):
        chart.add_bar(x=table.hour.to_numpy(), y=values.to_numpy(), name=name, marker_color=colour)
    return chart
