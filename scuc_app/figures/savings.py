"""A comparison's money: each saving with its interval, and where the cost moves."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import plotly.graph_objects as go

from scuc_app.figures import style
from scuc_app.ui.words import money

if TYPE_CHECKING:
    from scuc_core.experiments.comparison import Comparison

COMPONENTS = {
    "production": "Production",
    "redispatch": "Redispatch",
    "start_up": "Start-up",
    "shut_down": "Shut-down",
    "reserve": "Reserve",
    "reactive": "Reactive power",
    "shedding": "Load shed",
    "contingency_shedding": "Load shed after a contingency",
    "breaker_repair": "Breaker repair",
    "eens": "EENS",
}
_VARIANT_COLOURS = (style.ORANGE, style.BLUE, style.GREEN, style.PINK, style.SKY)


def components(comparison: Comparison) -> dict[str, str]:
    """The cost components that some result has, with their names."""
    costs = [result.costs for result in comparison.results.values()]
    return {
        key: name for key, name in COMPONENTS.items() if any(abs(c.get(key, 0.0)) >= 0.005 for c in costs)
    }


def cost_changes(comparison: Comparison) -> go.Figure:
    """Each component's cost in each result, less its cost in the first."""
    (first, base), *others = ((label, r.costs) for label, r in comparison.results.items() if r.costs)
    names = components(comparison)
    chart = style.figure(
        "Change in cost ($)", height=130 + len(names) * (12 + 14 * len(others)), showlegend=True
    )
    colours = _VARIANT_COLOURS if len(others) > 1 else (style.BLUE,)
    for (label, costs), colour in zip(others, colours, strict=False):
        chart.add_bar(
            x=[round(costs[key] - base[key], 2) for key in names],
            y=list(names.values()),
            orientation="h",
            name=style.label(label),
            marker_color=colour,
            hovertemplate=f"%{{y}}: %{{x:+,.0f}} against {style.label(first)}<extra></extra>",
        )
    chart.update_xaxes(showgrid=True, zeroline=True, zerolinecolor=style.MUTED)
    return chart.update_yaxes(autorange="reversed", showgrid=False)


def mixes_measures(comparison: Comparison) -> bool:
    """Whether some steps' savings are in the objective and others in total cost."""
    return len({saving.measure for pair in comparison.steps if (saving := comparison.saving(*pair))}) > 1


def intervals(comparison: Comparison) -> go.Figure:
    """Each step's saving, with whiskers for what the bounds allow. One too small to tell is grey.

    Savings in different measures do not add up. The falls in total cost do, and then stand beside them.
    """
    steps = [(pair, saving) for pair in comparison.steps if (saving := comparison.saving(*pair))]
    whole = comparison.steps[-1] if len(comparison.steps) > 1 else None
    names = ["All together" if pair == whole else pair[1] for pair, _ in steps]
    found = [saving for _, saving in steps]
    mixed = mixes_measures(comparison)
    chart = style.figure("Saving ($)", height=110 + (64 if mixed else 44) * len(steps), showlegend=mixed)
    places = ["<br>".join(style.labels(textwrap.wrap(name, 18))) for name in names]
    chart.add_bar(
        x=[round(saving.amount, 2) for saving in found],
        y=places,
        orientation="h",
        name="Saving",
        width=None if mixed else min(0.6, 0.3 * len(steps)) or None,
        marker_color=[
            style.FAINT if not s.clear else style.GREEN if s.amount > 0 else style.RED for s in found
        ],
        error_x={
            "array": [None if s.high is None else s.high - s.amount for s in found],
            "arrayminus": [None if s.low is None else s.amount - s.low for s in found],
            "color": style.INK,
        },
        hovertext=[style.label(saving.sentence(*pair)) for pair, saving in steps],
        hoverinfo="text",
    )
    if mixed:
        chart.add_bar(
            x=[round(saving.total_cost, 2) for saving in found],
            y=places,
            orientation="h",
            name="Fall in total cost",
            marker_color=style.SKY,
            hovertemplate="Fall in total cost: %{x:,.0f}<extra></extra>",
        )
    beside, apart = {"showarrow": False, "xanchor": "left", "xshift": 6}, 0.19 * mixed
    for row, saving in enumerate(found):
        text = style.label(money(saving.amount))
        end = max(saving.amount, saving.high or 0.0, 0.0)
        chart.add_annotation(x=end, y=row - apart, text=f"<b>{text}</b>", **beside)
        if mixed:
            text = style.label(money(saving.total_cost))
            chart.add_annotation(x=max(saving.total_cost, 0.0), y=row + apart, text=text, **beside)
    rows = [[*pair, saving.amount, saving.low, saving.high, saving.total_cost] for pair, saving in steps]
    head = ["Before", "After", "Saving ($)", "At least ($)", "At most ($)", "Fall in total cost ($)"]
    table = {"columns": head, "data": rows}
    chart.update_xaxes(showgrid=True, zeroline=True, zerolinecolor=style.MUTED)
    return chart.update_yaxes(type="category", autorange="reversed", showgrid=False).update_layout(
        meta={"table": table}
    )
