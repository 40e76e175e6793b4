"""Charts of consecutive days. Day d spans d - 0.5 to d + 0.5, so that days and hours share an axis."""

from __future__ import annotations

from typing import TYPE_CHECKING

import plotly.graph_objects as go

from scuc_app.figures import style

if TYPE_CHECKING:
    import pandas as pd

    from scuc_core.study import Study

MOST_SERIES = 8


def costs(table: pd.DataFrame) -> go.Figure:
    """Each day's total cost, in two parts."""
    chart, days = _figure(len(table), "Cost ($)", barmode="stack"), table["day"].tolist()
    rest = (table["total_cost"] - table["operating_cost"]).round(2)
    parts = (("Operating", table["operating_cost"], style.BLUE), ("Wear and lost load", rest, style.RED))
    for name, cost, colour in parts:
        chart.add_bar(x=days, y=cost.tolist(), name=name, marker_color=colour, hovertemplate="%{y:$,.0f}")
    return chart


def wear(study: Study, breakers: pd.DataFrame, days: int) -> go.Figure:
    """The share of its rated operations that each of the busiest breakers has made."""
    chart = _figure(days, "Rated operations used (%)", showlegend=True)
    busiest = breakers.groupby("branch", sort=False)["operations_today"].sum().nlargest(MOST_SERIES).index
    for name, colour in style.distinct(style.line_colours(study), busiest).items():
        rows = breakers[breakers["branch"] == name]
        used = [rows["operations_before"].iloc[0], *(rows["operations_before"] + rows["operations_today"])]
        chart.add_scatter(
            x=[rows["day"].iloc[0] - 0.5, *(rows["day"] + 0.5)],
            y=[100 * count / rows["rated_operations"].iloc[0] for count in used],
            name=style.label(name),
            mode="lines",
            line={"color": colour, "width": 2.5},
            hovertemplate="%{y:.1f}%",
        )
    return chart.update_yaxes(rangemode="tozero")


def by_hour(
    study: Study,
    table: pd.DataFrame,
    days: int,
    element: str,
    value: str,
    title: str,
    colours: dict[str, str],
) -> go.Figure:
    """A curve through all the hours for each of the elements whose `value` reaches highest."""
    chart = _figure(days, title, showlegend=True)
    highest = table.groupby(element, sort=False)[value].max().nlargest(MOST_SERIES).index
    every_hour = [(day, hour) for day in range(1, days + 1) for hour in range(1, study.hours + 1)]
    grid = table.pivot(index=["day", "hour"], columns=element, values=value).reindex(every_hour)
    for name, colour in style.distinct(colours, (name for name in colours if name in highest)).items():
        chart.add_scatter(
            x0=0.5 + 0.5 / study.hours,
            dx=1 / study.hours,
            y=grid[name].round(2).tolist(),
            name=style.label(name),
            mode="lines",
            line={"color": colour, "width": 2},
            hovertemplate="%{y:,.1f}",
        )
    return chart


def _figure(days: int, title: str, **layout: object) -> go.Figure:
    chart = style.figure("Day", title, hovermode="x unified", **layout)
    return chart.update_xaxes(range=[0.5, days + 0.5], tick0=1, dtick=1 + days // 15, hoverformat=".3~f")
