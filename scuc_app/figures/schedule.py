"""Charts of a result's costs, units and prices."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from scuc_app.figures import style
from scuc_core.study.hourly import bus_loads, renewable_range

if TYPE_CHECKING:
    from scuc_core.results.result import Result

COST_NAMES = {
    "production": "Production",
    "redispatch": "Redispatch",
    "start_up": "Start-ups",
    "shut_down": "Shut-downs",
    "reserve": "Reserve",
    "reactive": "Reactive power",
    "shedding": "Load shed",
    "contingency_shedding": "Shed in contingencies",
    "breaker_repair": "Breaker repair",
    "eens": "EENS",
}
MOST_NAMED = 10
_PENALTIES = ("shedding", "contingency_shedding", "breaker_repair", "eens")


def costs(result: Result) -> go.Figure:
    """The total cost by component, leaving out those that are nothing."""
    parts = {name: cost for name, cost in result.costs.items() if abs(cost) >= 0.005 or name == "production"}
    names = [COST_NAMES.get(name, name) for name in parts]
    chart = style.figure("Cost ($)", margin_l=style.margin_for(names, titled=False))
    chart.update_yaxes(autorange="reversed", showgrid=False)
    low, high = min(0.0, *parts.values()), max(1.0, *parts.values())
    chart.update_xaxes(range=[1.4 * low, 1.35 * high], showgrid=True, nticks=4)
    return chart.add_bar(
        y=names,
        x=list(parts.values()),
        name="Cost",
        orientation="h",
        width=min(0.65, 0.14 * len(parts)),
        marker_color=[style.RED if name in _PENALTIES else style.BLUE for name in parts],
        texttemplate="%{x:$,.0f}",
        textposition="outside",
        cliponaxis=False,
        hovertemplate="%{y}: %{x:$,.2f}<extra></extra>",
    )


def commitment(result: Result, rows: list[int]) -> go.Figure:
    """When each of some units runs, in its own colour."""
    study, schedule = result.study, result.schedule
    assert schedule
    names, colours = [study.units[row].name for row in rows], style.unit_colours(study)
    return style.rows_figure(study.hours, names, "Unit").add_heatmap(
        x=np.arange(1, study.hours + 1),
        y=style.labels(names),
        z=schedule.on[rows] * np.arange(1, len(rows) + 1)[:, None],
        text=np.where(schedule.on[rows], np.char.mod("on, %.0f MW", schedule.p_mw[rows]), "off"),
        xgap=2 * (study.hours <= 48),
        ygap=5 if len(rows) <= 20 else 2,
        hovertemplate="%{y}, hour %{x}: %{text}<extra></extra>",
        **style.steps(["#eef1f4", *(colours[name] for name in names)]),
    )


def dispatch(result: Result) -> go.Figure:
    """Output stacked against the load. Beyond a few sources, the smaller ones stack as one."""
    study, schedule = result.study, result.schedule
    assert schedule
    hours = np.arange(1, study.hours + 1)
    chart = style.hourly_figure(study.hours, "Power (MW)", barmode="relative", bargap=0.08)
    energy = np.abs(schedule.p_mw).sum(axis=1)
    used = [int(row) for row in np.argsort(-energy, kind="stable") if energy[row] > 1e-3]
    named, rest = (used, []) if len(used) <= MOST_NAMED else (used[: MOST_NAMED - 2], used[MOST_NAMED - 2 :])
    colours = style.distinct(style.unit_colours(study), (study.sources[row].name for row in sorted(named)))
    for row in sorted(named):
        name = study.sources[row].name
        chart.add_bar(x=hours, y=schedule.p_mw[row], name=style.label(name), marker_color=colours[name])
    if rest:
        chart.add_bar(
            x=hours, y=schedule.p_mw[rest].sum(axis=0), name=f"{len(rest)} others", marker_color="#b4bec8"
        )
    plants = schedule.p_mw[len(study.units) :][: len(study.renewables)]
    curtailed = (renewable_range(study)[1] - plants).clip(min=0).sum(axis=0)
    for name, values, colour in (
        ("Shed", schedule.shed_mw.sum(axis=0), style.RED),
        ("Curtailed", curtailed, style.GREEN),
    ):
        if values.max() > 0.05:
            hatched = {
                "color": "white",
                "pattern": {"shape": "/", "fgcolor": colour, "size": 5, "solidity": 0.4},
            }
            chart.add_bar(x=hours, y=values, name=name, marker=hatched)
    load = bus_loads(study)[0].sum(axis=0)
    chart.add_scatter(x=hours, y=load, name="Load", **style.line(style.INK, study.hours, width=2))
    return chart.update_yaxes(hoverformat=",.1f")


def prices(result: Result) -> go.Figure:
    """Every bus's price by hour."""
    assert result.prices
    study, total = result.study, result.prices.total
    chart = style.rows_figure(study.hours, [bus.name for bus in study.buses], "Bus", height=320, margin_r=70)
    low, high = np.nanpercentile(total, (1, 99)) if np.isfinite(total).any() else (0.0, 1.0)
    return chart.add_heatmap(
        x=np.arange(1, study.hours + 1),
        y=style.labels(bus.name for bus in study.buses),
        z=total.round(2),
        name="Price",
        zmin=low,
        zmax=max(high, low + 1),
        colorscale=style.HEAT_SCALE,
        colorbar=style.colour_bar("Price ($/MWh)"),
        hovertemplate="Bus %{y}, hour %{x}: %{z:$,.2f}/MWh<extra></extra>",
    )


def price_split(result: Result, row: int) -> go.Figure:
    """One bus's price as energy, loss and congestion."""
    split, count = result.prices, result.study.hours
    assert split
    hours = np.arange(1, count + 1)
    chart = style.hourly_figure(
        count, "Price ($/MWh)", barmode="relative", bargap=0.08, yaxis_hoverformat=",.2f"
    )
    for name, values, colour in (
        ("Energy", split.energy, "#bcd9ea"),
        ("Loss", split.loss, style.BLUE),
        ("Congestion", split.congestion, style.ORANGE),
    ):
        chart.add_bar(x=hours, y=values[row], name=name, marker_color=colour)
    return chart.add_scatter(
        x=hours, y=split.total[row], name="Price", **style.line(style.INK, count, width=2)
    )


def convergence(
    history: list[tuple[float, float | None, float | None]], now: float | None = None
) -> go.Figure:
    """The best cost and the bound closing in on each other, up to the time `now`."""
    points = np.array(history, dtype=float).reshape(-1, 3)
    points[~np.isfinite(points)] = np.nan
    if len(points) and now and now > points[-1, 0]:
        points = np.vstack([points, [now, *points[-1, 1:]]])
    chart = style.figure("Time (s)", "Linear model's cost ($)", hovermode="x unified", showlegend=True)
    for column, name, colour in ((2, "Bound", style.ORANGE), (1, "Best schedule", style.BLUE)):
        look = {"color": colour, "width": 2.5, "shape": "hv"}
        chart.add_scatter(
            x=points[:, 0], y=points[:, column], name=name, mode="lines+markers", line=look, marker_size=6
        )
    chart.update_xaxes(rangemode="tozero", hoverformat=".1f").update_yaxes(tickformat=",.0f")
    if not len(points):
        chart.update_xaxes(range=[0, max(now or 0.0, 1.0)]).update_yaxes(range=[0, 1], tickvals=[])
    # The first costs and bounds can be many times the last, and would flatten all that follows.
    costs = points[:, 1:][np.isfinite(points[:, 1:])]
    if len(costs) and np.isfinite(points[-1, 1:]).all():
        best, bound = points[-1, 1:]
        reach = max(0.05 * abs(best), best - bound, 1.0)
        near = costs[(costs >= bound - reach) & (costs <= best + reach)]
        margin = max(0.08 * np.ptp(near), 0.001 * abs(best), 1.0)
        chart.update_yaxes(range=[near.min() - margin, near.max() + margin])
    return chart
