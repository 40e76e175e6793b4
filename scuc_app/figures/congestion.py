"""Charts of congestion management: the front, each unit's change, and shift factors."""

from __future__ import annotations

from typing import TYPE_CHECKING

import plotly.graph_objects as go

from scuc_app.figures import style

if TYPE_CHECKING:
    import pandas as pd

    from scuc_core.study import Study

_MOST_MOVERS = 10
MOST_FACTOR_ROWS, MOST_FACTOR_COLUMNS = 15, 10


def front(table: pd.DataFrame, selected: int) -> go.Figure:
    """Cost against operations, with a ring around the point on show."""
    chart = style.figure(
        "Breaker operations", "Cost of redispatch ($)", hovermode="closest", hoverdistance=40
    )
    most = table["operations"].max()
    chart.update_xaxes(range=[-0.5, most + 0.5], dtick=1 + most // 12)
    chart.update_yaxes(exponentformat="none", separatethousands=True)
    chart.add_scatter(
        x=table["operations"].tolist(),
        y=table["cost"].tolist(),
        name="Least cost",
        mode="lines+markers",
        line={"color": style.FAINT, "width": 2, "shape": "hv"},
        marker={"size": 13, "color": style.BLUE},
        hovertemplate="%{x} operations: %{y:$,.0f}<extra></extra>",
    )
    marks = (
        ("Best at your price", table["chosen"], {"symbol": "diamond", "size": 15, "color": style.ORANGE}),
        (
            "Shown below",
            table["operations"] == selected,
            {"symbol": "circle-open", "size": 25, "color": style.INK},
        ),
    )
    for name, rows, marker in marks:
        x, y = (table.loc[rows, column].tolist() for column in ("operations", "cost"))
        chart.add_scatter(
            x=x, y=y, name=name, mode="markers", marker=marker, hoverinfo="skip", cliponaxis=False
        )
    return chart


def changes(study: Study, table: pd.DataFrame) -> go.Figure:
    """Each unit's output less its plan. Of many units, those that move least stack as one."""
    chart = style.hourly_figure(study.hours, "Change from the plan (MW)", barmode="relative", bargap=0.08)
    moves, colours = table.pivot(index="hour", columns="unit", values="change_mw"), style.unit_colours(study)
    energy, hours = moves.abs().sum().sort_values(ascending=False, kind="stable"), moves.index.tolist()
    named = energy.index[:_MOST_MOVERS]
    for unit in (unit.name for unit in study.units if unit.name in named):
        out = table.loc[table["unit"] == unit, "out"]
        chart.add_bar(
            x=hours,
            y=moves[unit].round(3).tolist(),
            name=style.label(unit) + " (hatched while out)" * bool(out.any()),
            marker={"color": colours[unit], "pattern_shape": ["/" if gone else "" for gone in out]},
            hovertemplate="%{y:+,.1f} MW",
        )
    if len(rest := moves.drop(columns=named).columns):
        for words, part in (("up", moves[rest].clip(lower=0)), ("down", moves[rest].clip(upper=0))):
            total, name = part.sum(axis=1).tolist(), f"{len(rest)} others, {words}"
            chart.add_bar(
                x=hours, y=total, name=name, marker_color=style.FAINT, hovertemplate="%{y:+,.1f} MW"
            )
    return chart.update_layout(showlegend=True)


def shift_factors(table: pd.DataFrame, lines: list[str], units: list[str], open_lines: set[str]) -> go.Figure:
    """One hour's factors of some lines and units."""
    grid = table.pivot(index="branch", columns="unit", values="shift_factor").loc[lines, units]
    chart = style.figure("Unit", "Line")
    chart.update_xaxes(type="category").update_yaxes(type="category", autorange="reversed", showgrid=False)
    return chart.add_heatmap(
        x=style.labels(units),
        y=[style.label(line) + " (open)" * (line in open_lines) for line in lines],
        z=(grid.to_numpy().round(4) + 0.0).tolist(),
        zmin=-1,
        zmax=1,
        colorscale=style.DIVERGING_SCALE,
        colorbar=style.colour_bar("MW per MW"),
        texttemplate="%{z:.2f}",
        xgap=2,
        ygap=2,
        hovertemplate="1 MW more from %{x} puts %{z:.3f} MW on %{y}<extra></extra>",
    )
