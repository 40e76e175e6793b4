"""One quantity in several results, on shared axes; and the difference between two."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from scuc_app.figures import style

if TYPE_CHECKING:
    from scuc_core.results.result import Result

_MOST_SHOWN = {"stack": 10, "states": 16, "lines": 5}
_REST = "All others"


@dataclass(frozen=True)
class Quantity:
    """A column of a result's table, and how it is drawn."""

    title: str
    table: str
    element: str
    column: str
    axis: str
    look: Literal["stack", "states", "lines"]
    states: tuple[str, str] = ("", "")
    limit: str | None = None


QUANTITIES = {
    "dispatch": Quantity("Dispatch", "units", "unit", "p_mw", "Output (MW)", "stack"),
    "commitment": Quantity("Commitment", "units", "unit", "on", "Unit", "states", ("off", "on")),
    "switching": Quantity("Switching", "branches", "branch", "closed", "Line", "states", ("open", "closed")),
    "current": Quantity(
        "Current", "branches", "branch", "current_a", "Current (A)", "lines", limit="rating_a"
    ),
    "temperature": Quantity(
        "Temperature",
        "branches",
        "branch",
        "temperature_c",
        "Conductor (°C)",
        "lines",
        limit="temperature_limit_c",
    ),
    "price": Quantity("Price", "buses", "bus", "price", "Price ($/MWh)", "lines"),
}


def side_by_side(results: Sequence[Result], name: str, line: str | None = None) -> list[go.Figure]:
    """A figure for each result, all with the same elements, colours and ranges."""
    quantity = QUANTITIES[name]
    frames = _chosen(results, quantity, line)
    shown = list(frames[0].columns)
    limits = [
        _by_hour(result, quantity, quantity.limit).reindex(columns=shown[:1]) if quantity.limit else None
        for result in results
    ]
    if quantity.look == "stack":
        ends = [side.sum(axis=1) for frame in frames for side in (frame.clip(upper=0), frame.clip(lower=0))]
    else:
        ends = [frame.stack() for frame in (*frames, *limits) if frame is not None]
    values = np.append(np.concatenate(ends), [0.0] * (name != "price" or not shown))
    low, high = np.nanmin(values), np.nanmax(values)
    margin = 0.06 * (high - low) or 1.0
    figures = []
    for frame, limit in zip(frames, limits, strict=True):
        chart = _draw(frame, quantity, results, difference=False)
        if limit is not None and shown:
            words = ("Rating" if name == "current" else "Limit") + f" of {style.label(shown[0])}" * (
                len(shown) > 1
            )
            look = {"color": style.INK, "dash": "dash", "width": 1.5, "shape": "hvh"}
            chart.add_scatter(
                x=list(limit.index), y=limit[shown[0]].tolist(), name=words, mode="lines", line=look
            )
        if quantity.look != "states":
            chart.update_yaxes(range=[low - margin * (low != 0), high + margin])
        figures.append(chart)
    return figures


def difference(before: Result, after: Result, name: str, line: str | None = None) -> go.Figure:
    """The second less the first, in the hours that both have."""
    quantity = QUANTITIES[name]
    first, second = _chosen((before, after), quantity, line)
    chart = _draw((second - first).round(6), quantity, (before, after), difference=True)
    if quantity.look != "states":
        chart.update_yaxes(title_text=f"Change in {quantity.axis[0].lower()}{quantity.axis[1:]}")
    return chart


def _by_hour(result: Result, quantity: Quantity, column: str) -> pd.DataFrame:
    table = getattr(result, quantity.table)
    if quantity.column == "on":
        table = table[table["kind"] == "unit"]
    frame = table.pivot(index="hour", columns=quantity.element, values=column)
    return frame[table[quantity.element].unique()].astype(float)


def _chosen(results: Sequence[Result], quantity: Quantity, line: str | None) -> list[pd.DataFrame]:
    """Each result's figures by hour, for the elements most worth showing."""
    frames = [_by_hour(result, quantity, quantity.column) for result in results]
    stacked = pd.concat(frames, keys=range(len(frames))).dropna(axis=1, how="all")
    by_hour = stacked.groupby(level="hour")
    spread = (by_hour.max() - by_hour.min()).sum()
    if quantity.look == "states":
        rank = spread + 0.5 * (stacked.min() < stacked.max())
        rank = rank[stacked.min() == 0] if quantity.column == "closed" else rank
    elif quantity.column == "current_a":
        rank = pd.concat([_by_hour(result, quantity, "loading").mean() for result in results], axis=1).max(
            axis=1
        )
        rank = rank.reindex(stacked.columns).fillna(0.0)
    else:
        rank = spread + 1e-3 * stacked.mean() if quantity.look == "stack" else stacked.max()
    most = 1 if quantity.column == "current_a" else _MOST_SHOWN[quantity.look]
    shown = list(rank.sort_values(ascending=False, kind="stable").index[:most])
    if line in stacked and quantity.limit:
        shown = [line]
    elif not quantity.limit:
        shown = [name for name in stacked.columns if name in shown]
    if quantity.look != "stack":
        return [frame.reindex(columns=shown) for frame in frames]
    kept = [frame.reindex(columns=shown, fill_value=0.0) for frame in frames]
    for frame, whole in zip(kept, frames, strict=True) if len(shown) < stacked.shape[1] else ():
        frame[_REST] = whole.sum(axis=1) - frame.sum(axis=1)
    return kept


def _draw(frame: pd.DataFrame, quantity: Quantity, results: Sequence[Result], difference: bool) -> go.Figure:
    hours = max(result.study.hours for result in results)
    chart = style.hourly_figure(hours, quantity.axis, barmode="relative", showlegend=True, height=300)
    if frame.empty:
        nothing = "No line is ever open" if quantity.column == "closed" else "These runs have no such figures"
        chart.add_annotation(
            text=nothing, showarrow=False, xref="paper", yref="paper", font_color=style.MUTED
        )
        return chart.update_layout(height=140, yaxis_visible=False)
    if quantity.look == "states":
        return _states(chart, frame, quantity, difference)
    colours: dict[str, str] = {}
    for study in (result.study for result in reversed(results)):
        of_buses = dict(zip((bus.name for bus in study.buses), cycle(style.PALETTE)))
        colours |= {"unit": style.unit_colours(study), "branch": style.line_colours(study)}.get(
            quantity.element, of_buses
        )
    colours = style.distinct(colours, (name for name in frame.columns if name in colours))
    for name, values in frame.items():
        prefix = "Bus " * (quantity.element == "bus")
        trace = {
            "x": list(frame.index),
            "y": values.tolist(),
            "name": prefix + style.label(name),
            "yhoverformat": ",.1f",
        }
        colour = colours.get(str(name), style.FAINT)
        if quantity.look == "stack":
            chart.add_bar(**trace, marker_color=colour)
        else:
            chart.add_scatter(
                **trace, mode="lines" if hours > 1 else "markers", line={"color": colour, "width": 2.5}
            )
    return chart


def _states(chart: go.Figure, frame: pd.DataFrame, quantity: Quantity, difference: bool) -> go.Figure:
    """A cell per element and hour. The legend is made of empty traces, since a heat map has none."""
    off, on = quantity.states
    key = {0: (off, style.RULE), 1: (on, style.BLUE)}
    if quantity.column == "closed":
        key = {0: (off, style.RED), 1: (on, "#d5e4ef")}
    if difference:
        key = {-1: (f"now {off}", style.ORANGE), 0: ("the same", style.RULE), 1: (f"now {on}", style.BLUE)}
    chart.add_heatmap(
        x=list(frame.index),
        y=style.labels(frame.columns),
        z=frame.T.to_numpy().tolist(),
        text=[[key.get(value, ("",))[0] for value in row] for row in frame.T.to_numpy()],
        hovertemplate="%{y}, hour %{x}: %{text}<extra></extra>",
        colorscale=[colour for _, colour in key.values()],
        zmin=min(key),
        zmax=1,
        showscale=False,
        xgap=1,
        ygap=3,
    )
    for words, colour in key.values():
        marker = {"color": colour, "symbol": "square", "size": 12}
        chart.add_scatter(
            x=[None], y=[None], name=words.capitalize(), mode="markers", marker=marker, meta="decoration"
        )
    chart.update_yaxes(type="category", autorange="reversed", showgrid=False)
    return chart.update_layout(hovermode="closest", height=110 + 26 * max(frame.shape[1], 2))
