"""Charts of how a schedule rides through its contingencies."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from scuc_app.figures import style

if TYPE_CHECKING:
    import pandas as pd

# The column of `Result.contingencies`, its title and scale, and the least that the colours span.
MEASURES = {
    "worst_loading": ("Worst loading (%)", 100.0, 110.0),
    "redispatch_mw": ("Output moved (MW)", 1.0, 1.0),
    "shed_mw": ("Load shed (MW)", 1.0, 1.0),
}


def by_contingency(states: pd.DataFrame, names: list[str], hours: int, measure: str) -> go.Figure:
    """One measure for each of some contingencies and each hour. A gap: what would be lost is off already."""
    title, scale, least = MEASURES[measure]
    shown = states[states.contingency.isin(names)]

    def grid(column: str) -> pd.DataFrame:
        table = shown.pivot(index="contingency", columns="hour", values=column)
        return table.reindex(index=names, columns=range(1, hours + 1))

    values = scale * grid(measure).to_numpy(dtype=float)
    finite = values[np.isfinite(values)]
    chart = style.rows_figure(hours, names, "Contingency")
    return chart.update_layout(height=max(chart.layout.height, 170)).add_heatmap(
        x=np.arange(1, hours + 1),
        y=style.labels(names),
        z=values.round(1),
        text=[style.labels(row) for row in grid("worst_branch").fillna("").to_numpy()],
        name=title,
        zmin=0,
        zmax=max(least, min(finite.max(initial=0.0), 150.0 if scale > 1 else np.inf)),
        xgap=2 * (hours <= 48),
        ygap=2,
        colorscale=style.HEAT_SCALE,
        colorbar=style.colour_bar(title),
        hoverongaps=False,
        texttemplate="%{z:.0f}" if hours <= 25 else None,
        hovertemplate=f"%{{y}}, hour %{{x}}<br>{title}: %{{z}}<br>Most loaded line: %{{text}}<extra></extra>",
    )
