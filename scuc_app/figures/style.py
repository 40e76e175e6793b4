"""The look that every chart shares: template, colours, the hour axis and safe labels."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any

import plotly.graph_objects as go
import plotly.io

from scuc_core.study import Study

INK, MUTED, FAINT, RULE = "#1b2733", "#566573", "#c9d1d9", "#e9edf1"
# Okabe and Ito's colours, then Paul Tol's muted set: both are made for colour-blind readers.
BLUE, ORANGE, GREEN, PINK, SKY, RED = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"
PALETTE = (BLUE, ORANGE, PINK, "#332288", GREEN, "#882255", SKY, "#999933", "#44aa99", "#aa4499", "#8c6d31")
MODE_COLOURS = {
    **{"static": "#6b7785", "ampacity": SKY, "thermal": BLUE},
    **{"off": "#6b7785", "free": ORANGE, "counted": PINK, "reliability": GREEN},
}
# From slack to over the limit, darker all the way, so that it reads in grey too.
HEAT_SCALE = ((0.0, "#f3f7fa"), (0.5, "#bcd9ea"), (0.75, "#f3c567"), (0.9, RED), (1.0, "#7a1f00"))
DIVERGING_SCALE = ((0.0, BLUE), (0.5, "#f6f7f8"), (1.0, RED))

_KIND_COLOURS = {
    "wind": (GREEN, "#44aa99", "#117733"),
    "solar": ("#e3c800", "#ddcc77"),
    "other": (SKY, "#88ccee"),
    "storage": ("#aa4499", "#7b3294"),
}
_UNIT_COLOURS = (BLUE, ORANGE, PINK, "#332288", SKY, "#882255", "#999933", "#8c6d31")
_FONT = '-apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, "Noto Sans", "Liberation Sans", sans-serif'
_AXIS = {
    "automargin": True,
    "gridcolor": RULE,
    "linecolor": FAINT,
    "zerolinecolor": FAINT,
    "tickfont": {"color": MUTED},
    "title": {"font": {"size": 13, "color": MUTED}, "standoff": 8},
}
TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": _FONT, "size": 13, "color": INK},
        "colorway": PALETTE,
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 8, "r": 12, "t": 12, "b": 8},
        "xaxis": _AXIS | {"showgrid": False, "showline": True, "zeroline": False},
        "yaxis": _AXIS | {"ticklabelstandoff": 5, "ticks": ""},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"bgcolor": "white", "bordercolor": FAINT, "font": {"color": INK}, "namelength": 40},
        "dragmode": False,
        "bargap": 0.25,
    }
)
# Plotly takes its default as it is, but validates a named template again for every figure, at 6 ms each.
plotly.io.templates.default = TEMPLATE


def label(text: object) -> str:
    """Users' text for a chart. Plotly reads tags, entities and `%{...}` in names, ticks and hovers."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def labels(texts: Iterable[object]) -> list[str]:
    """`label` for each."""
    return [label(text) for text in texts]


def figure(x_title: str = "", y_title: str = "", **layout: Any) -> go.Figure:
    """An empty figure in the house style.

    Margins grow to fit, but Plotly then draws the chart twice, so they start at what is usually needed.
    """
    usual = {"margin_l": 60 if y_title else 8, "margin_b": 50 if x_title else 8}
    return go.Figure(layout={"xaxis_title": x_title, "yaxis_title": y_title, **usual, **layout})


def by_hour(chart: go.Figure, hours: int) -> go.Figure:
    """Make every x axis the hour axis, so that it shows the shared cursor and a click moves it.

    Hour h is drawn at x = h and spans h - 0.5 to h + 0.5: minute m of the day is at m / 60 + 0.5.
    """
    chart.update_xaxes(_hour_axis(hours))
    return chart.update_layout(meta={**(chart.layout.meta or {}), "hours": hours})


def hourly_figure(hours: int, y_title: str = "", **layout: Any) -> go.Figure:
    """An empty figure with the hour axis of `by_hour`, and room for a legend."""
    usual = {"xaxis": _hour_axis(hours), "meta": {"hours": hours}, "hovermode": "x unified", "margin_t": 44}
    return figure("Hour", y_title, **usual | layout)


def margin_for(names: Iterable[str], titled: bool = True) -> int:
    """About how many pixels an axis of these names needs."""
    return 34 * titled + 16 + round(7.5 * max(map(len, names), default=0))


def unit_colours(study: Study) -> dict[str, str]:
    """The colour of each unit, renewable and store. Wind is green and sun is yellow."""
    shades = {kind: cycle(colours) for kind, colours in _KIND_COLOURS.items()}
    return {
        **dict(zip((unit.name for unit in study.units), cycle(_UNIT_COLOURS))),
        **{plant.name: next(shades[plant.kind]) for plant in study.renewables},
        **{store.name: next(shades["storage"]) for store in study.storage},
    }


def line_colours(study: Study) -> dict[str, str]:
    """The colour of each branch."""
    return dict(zip((branch.name for branch in study.branches), cycle(PALETTE)))


def distinct(colours: Mapping[str, str], names: Iterable[str]) -> dict[str, str]:
    """The colours of the few elements that one chart shows. In a large system two may share a colour, and
    the later then takes a spare one."""
    own = {name: colours[name] for name in names}
    spare = (colour for colour in PALETTE if colour not in own.values())
    chosen: dict[str, str] = {}
    for name, colour in own.items():
        chosen[name] = next(spare, colour) if colour in chosen.values() else colour
    return chosen


def tint(colour: str, opacity: float) -> str:
    """A `#rrggbb` colour, seen through."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def line(colour: str, hours: int, **look: Any) -> dict[str, Any]:
    """A scatter trace's arguments for a curve by hour. A single hour has only its marker to show."""
    return {"mode": "lines" if hours > 1 else "markers", "line": {"color": colour, "width": 2.5, **look}}


def add_limit(chart: go.Figure, hours: int, value: float, name: str) -> go.Figure:
    """A dashed level across an hourly figure."""
    dashed = {"color": INK, "width": 1.5, "dash": "dash"}
    return chart.add_scatter(
        x=[0.5, hours + 0.5], y=[value, value], name=name, mode="lines", line=dashed, hoverinfo="skip"
    )


def rows_figure(hours: int, names: Sequence[str], title: str, **layout: Any) -> go.Figure:
    """An hourly figure with a named row for each element, the first on top, and as tall as they need."""
    axis: dict[str, Any] = {"type": "category", "autorange": "reversed", "showgrid": False}
    if len(names) <= 40:
        axis |= {"tickmode": "array", "tickvals": labels(names), "ticktext": labels(map(_short, names))}
        axis["tickfont"] = {"size": 13 if len(names) <= 24 else 11}
    size = {
        "height": min(640, 96 + 26 * len(names)),
        "margin_l": margin_for(map(_short, names)),
        "margin_t": 12,
    }
    return hourly_figure(hours, title, hovermode="closest", yaxis=axis, **size | layout)


def steps(colours: Sequence[str]) -> dict[str, Any]:
    """A heat map's arguments for showing the values 0, 1, 2... in these colours."""
    scale = [((n + edge) / len(colours), colour) for n, colour in enumerate(colours) for edge in (0, 1)]
    return {"colorscale": scale, "zmin": -0.5, "zmax": len(colours) - 0.5, "showscale": False}


def colour_bar(title: str) -> dict[str, Any]:
    """A slim scale beside a heat map."""
    return {
        "title": {"text": title, "side": "right", "font": {"size": 13, "color": MUTED}},
        "thickness": 10,
        "outlinewidth": 0,
        "xpad": 4,
        "ypad": 0,
    }


def _hour_axis(hours: int) -> dict[str, Any]:
    step = 1 if hours <= 8 else 3 if hours <= 36 else 12 * -(-hours // 120)
    return {"range": [0.5, hours + 0.5], "tick0": 0, "dtick": step, "hoverformat": ".3~r", "fixedrange": True}


def _short(name: str) -> str:
    return name if len(name) <= 24 else f"{name[:23]}\N{HORIZONTAL ELLIPSIS}"
