"""Charts of a sweep over inputs, and of one over the days of a weather file."""

from __future__ import annotations

from typing import TYPE_CHECKING

import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from scuc_app.figures import style
from scuc_core.experiments.inputs import INPUTS

if TYPE_CHECKING:
    import pandas as pd

MEASURES = {
    "saving": "Saving over static rating ($)",
    "total_cost": "Total cost ($)",
    "max_temperature_c": "Hottest conductor (°C)",
    "switch_operations": "Breaker operations",
    "operating_cost": "Operating cost ($)",
    "shed_mwh": "Load shed (MWh)",
    "curtailed_mwh": "Curtailed (MWh)",
    "eens_mwh": "EENS (MWh)",
    "static_hours_above_limit": "Hours overheated under static rating",
}
_RISING = [[0.0, "#a9d0e8"], [0.5, style.BLUE], [1.0, "#0b2545"]]
_SHADES = [[0.0, "#f3f7fa"], [0.5, style.SKY], [1.0, "#0b3c6b"]]
_MOST_LABELLED_CELLS = 48


def curves(table: pd.DataFrame, inputs: list[str], measure: str) -> go.Figure:
    """A measure along the first input, with a curve for each value of any second. A failed point is a gap."""
    chart = style.figure(INPUTS[inputs[0]].title, MEASURES[measure], hovermode="x unified")
    table = table.sort_values(inputs)
    families = list(table.groupby(inputs[1])) if inputs[1:] else [(0.0, table)]
    colours = sample_colorscale(_RISING, len(families)) if families[1:] else [style.BLUE]
    for (value, rows), colour in zip(families, colours, strict=True):
        chart.add_scatter(
            x=rows[inputs[0]].tolist(),
            y=rows[measure].round(4).tolist(),
            name=f"{value:g}" if inputs[1:] else MEASURES[measure],
            mode="lines+markers",
            line={"color": colour, "width": 2.5},
            error_y=_bounds(rows, measure, colour),
            hovertemplate="%{y:,.6~r}" + "<extra></extra>" * (not inputs[1:]),
        )
    if inputs[1:]:
        chart.update_layout(legend_title={"text": INPUTS[inputs[1]].title, "side": "top"}, showlegend=True)
    return chart.update_yaxes(exponentformat="none", separatethousands=True)


def heat_map(table: pd.DataFrame, inputs: list[str], measure: str) -> go.Figure:
    """A measure over two inputs."""
    grid = table.pivot(index=inputs[1], columns=inputs[0], values=measure).round(4)
    digits = ",.0f" if grid.abs().max().max() >= 1000 else ".4~r"
    chart = style.figure(INPUTS[inputs[0]].title, INPUTS[inputs[1]].title)
    chart.update_xaxes(type="category").update_yaxes(type="category", showgrid=False)
    return chart.add_heatmap(
        x=[f"{value:g}" for value in grid.columns],
        y=[f"{value:g}" for value in grid.index],
        z=grid.to_numpy().tolist(),
        colorscale=_SHADES,
        colorbar=style.colour_bar(MEASURES[measure]),
        texttemplate=f"%{{z:{digits}}}" if grid.size <= _MOST_LABELLED_CELLS else "",
        xgap=2,
        ygap=2,
        hoverongaps=False,
        hovertemplate="%{x} and %{y}: %{z:,.6~r}<extra></extra>",
    )


def daily_saving(table: pd.DataFrame) -> go.Figure:
    """What dynamic rating saves on each day. On a red day it costs more."""
    chart = style.figure("Day", MEASURES["saving"], bargap=0.15)
    chart.add_bar(
        x=day_names(table["date"]),
        y=table["saving"].tolist(),
        name="Saving",
        marker_color=[style.RED if saving < 0 else style.BLUE for saving in table["saving"]],
        hovertemplate="%{x}: %{y:$,.0f}<extra></extra>",
    )
    return _by_day(chart)


def saving_by_wind(table: pd.DataFrame) -> go.Figure:
    """Each day's saving against its weather."""
    return style.figure("Mean wind speed (m/s)", MEASURES["saving"]).add_scatter(
        x=table["mean_wind_speed_m_s"].tolist(),
        y=table["saving"].tolist(),
        text=day_names(table["date"]),
        name="Day",
        mode="markers",
        marker={
            "size": 9,
            "color": table["max_air_temperature_c"].tolist(),
            "colorscale": [[0.0, style.BLUE], [0.5, "#f3c567"], [1.0, "#7a1f00"]],
            "colorbar": style.colour_bar("Warmest air (°C)"),
        },
        hovertemplate="%{text}: %{y:$,.0f} at %{x:.1f} m/s<extra></extra>",
    )


def unsafe_hours(table: pd.DataFrame, hours: pd.DataFrame) -> go.Figure:
    """A calendar of the hours in which the static rating was too high, and those in which it overheated."""
    kinds = {
        "Static rating safe": "#e9edf1",
        "Too high for the weather": style.ORANGE,
        "Overheated": "#7a1f00",
    }
    column = {date: place for place, date in enumerate(table["date"])}
    states = [[0 if known else None for known in table["static_hours_overrated"].notna()] for _ in range(24)]
    words = [["safe"] * len(column) for _ in range(24)]
    for row in hours.itertuples():
        states[row.hour - 1][column[row.date]] = 1 + bool(row.overheated)
        words[row.hour - 1][column[row.date]] = (
            f"line {style.label(row.branch)} at {row.temperature_c:.0f} °C, "
            f"good for {row.dynamic_over_static:.0%} of its static rating"
        )
    chart = style.figure(
        "Day", "Hour", showlegend=True, legend={"itemclick": False, "itemdoubleclick": False}
    )
    chart.add_heatmap(
        x=day_names(table["date"]),
        y=list(range(1, 25)),
        z=states,
        text=words,
        xgap=2 * (len(column) <= 60),
        ygap=1,
        hoverongaps=False,
        hovertemplate="%{x}, hour %{y}: %{text}<extra></extra>",
        **style.steps(list(kinds.values())),
    )
    for name, colour in kinds.items():
        key = {"symbol": "square", "size": 12, "color": colour}
        chart.add_scatter(x=[None], y=[None], name=name, mode="markers", marker=key, meta="decoration")
    return _by_day(chart).update_yaxes(range=[0.5, 24.5], tick0=0, dtick=6, showgrid=False)


def day_names(dates: pd.Series) -> list[str]:
    """'21 Jun'. The year is added only if that would name two days; a typical year's would mislead."""
    import pandas as pd

    days = [pd.Timestamp(date) for date in dates]
    short = [f"{day.day} {day:%b}" for day in days]
    return short if len(set(short)) == len(short) else [f"{day.day} {day:%b %Y}" for day in days]


def _by_day(chart: go.Figure) -> go.Figure:
    return chart.update_xaxes(type="category", nticks=7, tickangle=0)


def _bounds(rows: pd.DataFrame, measure: str, colour: str) -> dict | None:
    if measure != "saving":
        return None
    above, below = rows["saving_high"] - rows["saving"], rows["saving"] - rows["saving_low"]
    return {
        "array": above.tolist(),
        "arrayminus": below.tolist(),
        "color": colour,
        "thickness": 1,
        "width": 3,
    }
