"""Charts of a schedule replayed against forecast errors."""

from __future__ import annotations

from typing import TYPE_CHECKING

import plotly.graph_objects as go

from scuc_app.figures import style

if TYPE_CHECKING:
    import pandas as pd

CHANCES = {"overheat_chance": "In normal operation", "contingency_chance": "With the worst contingency"}
MOST_LINES = 16


def by_risk(bands: pd.DataFrame) -> list[str]:
    """The lines, the likeliest to overheat first, then the closest to their limit."""
    margins = bands.assign(above=bands["p95_c"] - bands["temperature_limit_c"])
    worst = margins.groupby("branch", sort=False)[[*CHANCES, "above"]].max()
    return worst.sort_values([*CHANCES, "above"], ascending=False, kind="stable").index.tolist()


def temperature_bands(rows: pd.DataFrame, colour: str) -> go.Figure:
    """The spread of one line's peak temperature in each hour."""
    hours = rows["hour"].tolist()
    chart = style.hourly_figure(len(hours), "Conductor temperature (°C)")
    for low, high, name, opacity in (
        ("p05_c", "p95_c", "5 to 95%", 0.16),
        ("p25_c", "p75_c", "25 to 75%", 0.3),
    ):
        edge = {"x": hours, "mode": "lines", "line": {"width": 0}, "name": name, "legendgroup": name}
        chart.add_scatter(y=rows[low].tolist(), showlegend=False, hoverinfo="skip", **edge)
        chart.add_scatter(
            y=rows[high].tolist(),
            customdata=rows[low].tolist(),
            fill="tonexty",
            fillcolor=style.tint(colour, opacity),
            hovertemplate="%{customdata:.1f} to %{y:.1f} °C",
            **edge,
        )
    median = rows["p50_c"].tolist()
    chart.add_scatter(
        x=hours, y=median, name="Median", hovertemplate="%{y:.1f} °C", **style.line(colour, len(hours))
    )
    return style.add_limit(chart, len(hours), rows["temperature_limit_c"].iloc[0], "Limit")


def chances(rows: pd.DataFrame, lines: list[str], measure: str, highest: float) -> go.Figure:
    """Each line's chance of overheating in each hour, on a scale up to `highest`."""
    grid = 100 * rows.pivot(index="branch", columns="hour", values=measure).loc[lines]
    return style.rows_figure(len(grid.columns), lines, "Line").add_heatmap(
        x=grid.columns.tolist(),
        y=style.labels(lines),
        z=grid.to_numpy().tolist(),
        zmin=0,
        zmax=max(100 * highest, 1.0),
        colorscale=[
            [0.0, "#f3f7fa"],
            [0.02, "#fbeed0"],
            [0.4, "#f3c567"],
            [0.75, style.RED],
            [1.0, "#7a1f00"],
        ],
        colorbar=style.colour_bar("Chance (%)"),
        xgap=2 * (len(grid.columns) <= 48),
        ygap=3,
        hovertemplate="%{y}, hour %{x}: %{z:.1f}%<extra></extra>",
    )


def price_of_caution(table: pd.DataFrame, names: list[str]) -> go.Figure:
    """The chance that any line overheats in the day, against each schedule's extra cost."""
    chart = style.figure("Extra cost ($)", "Days with overheating (%)", hovermode="closest")
    extra = table["extra_cost"].where(table["quantile"].notna(), 0.0).tolist()
    for (measure, name), colour in zip(CHANCES.items(), (style.BLUE, style.ORANGE), strict=True):
        if table[measure].notna().any():
            chance, low, high = (100 * table[measure + end] for end in ("", "_low", "_high"))
            chart.add_scatter(
                x=extra,
                y=chance.tolist(),
                text=names,
                name=name,
                mode="lines+markers",
                line={"color": colour, "width": 2},
                marker_size=9,
                error_y={
                    "array": (high - chance).tolist(),
                    "arrayminus": (chance - low).tolist(),
                    "thickness": 1,
                },
                hovertemplate="%{text}: %{y:.1f}% for %{x:$,.0f}<extra></extra>",
            )
    return chart.update_yaxes(rangemode="tozero")
