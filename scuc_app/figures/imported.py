"""The Import page's figure of the weather that was read."""

from __future__ import annotations

from itertools import cycle

import numpy as np
import plotly.graph_objects as go

from scuc_app.figures import style
from scuc_core.study import Study

_SERIES = {"air_temperature_c": "Air (°C)", "wind_speed_m_s": "Wind (m/s)", "irradiance_w_m2": "Sun (W/m²)"}
_MOST_STATIONS = 8


def weather(study: Study) -> go.Figure:
    """Air, wind and sun, one above another, with a line for each station."""
    chart = style.figure(hovermode="x unified", showlegend=len(study.weather) > 1)
    chart.set_subplots(len(_SERIES), 1, shared_xaxes=True, vertical_spacing=0.06)
    for row, (field, title) in enumerate(_SERIES.items(), 1):
        for station, colour in zip(study.weather[:_MOST_STATIONS], cycle(style.PALETTE)):
            name = style.label(station.name)
            chart.add_scatter(
                x=np.arange(1, study.hours + 1),
                y=getattr(station, field),
                name=f"{title}, {name}" if row > 1 or len(study.weather) == 1 else name,
                legendgroup=name,
                showlegend=row == 1,
                row=row,
                col=1,
                **style.line(colour, study.hours),
            )
        chart.update_yaxes(title_text=title, rangemode="normal" if row == 1 else "tozero", row=row, col=1)
    chart.update_xaxes(title_text="").update_xaxes(title_text="Hour", row=len(_SERIES), col=1)
    return style.by_hour(chart, study.hours)
