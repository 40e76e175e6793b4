"""A study before it is solved: its network with ratings and costs, and its load."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from scuc_app.figures import style
from scuc_app.figures.diagram import bends
from scuc_app.figures.placement import bus_positions
from scuc_core.physics.lines import Lines
from scuc_core.study import Study
from scuc_core.study.hourly import bus_loads


def network(study: Study) -> go.Figure:
    """Buses with what stands at them, and lines with their static ratings. It suits a few buses."""
    places, _ = bus_positions(study)
    row = {bus.name: index for index, bus in enumerate(study.buses)}
    ends = [(row[branch.from_bus], row[branch.to_bus]) for branch in study.branches]
    chart = style.figure(showlegend=False, hovermode=False)
    for branch, pair, bend, mva in zip(
        study.branches, ends, bends(ends), Lines.of(study).static_mva, strict=True
    ):
        start, end = places[list(pair)]
        bow = 0.3 * bend * np.array([start[1] - end[1], end[0] - start[0]])
        x, y = np.array([start, 0.8 * start + 0.2 * end + bow, 0.2 * start + 0.8 * end + bow, end]).T.round(3)
        chart.add_scatter(
            x=x.tolist(), y=y.tolist(), name=style.label(branch.name), **style.line("#8ea1b2", 2, width=3)
        )
        text = f"<b>{style.label(branch.name)}</b>" + f" {mva:,.0f} MW" * bool(np.isfinite(mva))
        chart.add_annotation(x=x[1:3].mean(), y=y[1:3].mean(), text=text, showarrow=False, bgcolor="white")
    x, y = places.T.round(3)
    marker = {"symbol": "square", "size": 30, "color": "white", "line": {"color": style.INK, "width": 2}}
    chart.add_scatter(
        x=x.tolist(), y=y.tolist(), name="Buses", text=style.labels(row), mode="markers+text", marker=marker
    )
    for bus, index in row.items():
        here = [s.name for s in study.sources if s.bus == bus] + [d.name for d in study.loads if d.bus == bus]
        side = 1 if y[index] > y.mean() + 1e-6 else -1
        if here:
            text = ", ".join(style.labels(here[:3]))
            anchor = "bottom" if side > 0 else "top"
            chart.add_annotation(
                x=x[index],
                y=y[index],
                text=text,
                showarrow=False,
                bgcolor="white",
                yshift=18 * side,
                yanchor=anchor,
            )
    for update, values, margin in ((chart.update_xaxes, x, 0.18), (chart.update_yaxes, y, 0.45)):
        size = np.ptp(values) or 0.5
        update(
            visible=False, fixedrange=True, range=[values.min() - margin * size, values.max() + margin * size]
        )
    return chart


def load(study: Study) -> go.Figure:
    """The system's load by hour."""
    chart = style.hourly_figure(study.hours, "Load (MW)", showlegend=False)
    total = bus_loads(study)[0].sum(axis=0).round(1).tolist()
    return chart.add_bar(x=list(range(1, study.hours + 1)), y=total, name="Load", marker_color="#8ea1b2")
