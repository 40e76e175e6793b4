"""A figure on a page, with its downloads. assets/charts.js does the work in the browser."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import plotly.graph_objects as go
from dash import dcc, html

from scuc_app.ui.blocks import card, icon_button

if TYPE_CHECKING:
    import pandas as pd


def chart(
    title: Any,
    figure: go.Figure | dict | None,
    *below: Any,
    id: Any = None,
    note: Any = None,
    actions: Any = None,
    height: int | None = None,
    config: dict[str, Any] | None = None,
) -> html.Section:
    """A card holding a figure that downloads as an image and as data. `id` is the `dcc.Graph`'s."""
    stated = figure.layout.height if isinstance(figure, go.Figure) else None
    graph = dcc.Graph(
        figure=figure or {"layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}},
        config={"displayModeBar": False, "showTips": False, **(config or {})},  # type: ignore[arg-type]
        responsive=True,
        style={"height": f"{height or stated or 320}px"},
        **({"id": id} if id else {}),
    )
    downloads = html.Div(
        [
            icon_button(None, "image", "Download as an image", data_download="image"),
            icon_button(None, "download", "Download the data", data_download="data"),
        ],
        className="downloads",
    )
    extra = actions if isinstance(actions, list) else [actions]
    return card(title, html.Figure(graph), *below, note=note, actions=[*extra, downloads])


def with_data(figure: go.Figure, table: pd.DataFrame) -> go.Figure:
    """Have the figure's data download give this table, where its traces would not make a useful one."""
    data = json.loads(table.to_json(orient="split", index=False))
    return figure.update_layout(meta={**(figure.layout.meta or {}), "table": data})
