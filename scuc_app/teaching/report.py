"""A comparison as one HTML file that needs nothing else, not even a network."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from scuc_app.figures import paired, style
from scuc_app.figures.savings import cost_changes
from scuc_app.teaching import tables

if TYPE_CHECKING:
    from scuc_core.experiments.comparison import Comparison

_STYLE = f"""
body {{ max-width: 76rem; margin: 2rem auto; padding: 0 1rem; color: {style.INK}; }}
body {{ font: 15px/1.45 system-ui, sans-serif; }}
h1 {{ font-size: 1.6rem; line-height: 1.25; }}
h1, p, li {{ overflow-wrap: anywhere; }}
h2 {{ margin-top: 2.2rem; font-size: 1.15rem; }}
.note, th, figcaption {{ color: {style.MUTED}; font-size: 0.87rem; }}
.warning {{ padding: 0.6rem 0.9rem; border-radius: 0.5rem; background: #fdf3dc; }}
.scroll {{ overflow-x: auto; }}
table {{ width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }}
th, td {{ padding: 0.35rem 0.6rem; border-bottom: 1px solid {style.RULE}; text-align: right; }}
:is(th, td):first-child {{ padding-left: 0; text-align: left; }}
.charts {{ display: grid; gap: 1rem; grid-template-columns: repeat(auto-fit, minmax(min(22rem, 100%), 1fr)) }}
figure {{ min-width: 0; margin: 0; break-inside: avoid; }}
figcaption {{ font-weight: 600; }}
"""
_CONFIG = {"displaylogo": False, "modeBarButtons": [["toImage"]], "responsive": True}


def html_report(comparison: Comparison) -> str:
    """The answer, the tables, the paired charts of the first and last result, and the inputs that differ."""
    solved = {label: result for label, result in comparison.results.items() if result.schedule}
    studies = [result.study for result in comparison.results.values()]
    names = ", ".join(dict.fromkeys(study.name for study in studies))
    parts = [
        _tag("p", f"SCUC Explorer: a comparison on {names}", "note"),
        _tag("h1", comparison.headline),
        _tag("p", " ".join(comparison.remarks)),
        *(_tag("p", warning, "warning") for warning in comparison.warnings),
        _section(
            "Savings", _table(tables.savings(comparison)), _tag("p", tables.savings_note(comparison), "note")
        ),
        _section("Cost by component", _table(tables.costs(comparison))),
        _section("Outcomes", _table(tables.outcomes(comparison))),
    ]
    if len(solved) > 1:
        first, *_, last = solved
        parts.append(_section("Where the cost moves", _figure(f"Against {first}", cost_changes(comparison))))
        pair = solved[first], solved[last]
        for name, quantity in paired.QUANTITIES.items():
            charts = [*paired.side_by_side(pair, name), paired.difference(*pair, name)]
            figures = "".join(map(_figure, (first, last, "The second less the first"), charts))
            parts.append(_section(quantity.title, f'<div class="charts">{figures}</div>'))
    for before, after in comparison.steps[: len(studies) - 1]:
        changed = tables.inputs(comparison, before, after)
        listed = _table(changed) if changed.rows else _tag("p", "None.")
        parts.append(_section(f"Inputs that differ: {after}", listed))
    sources = [
        text for study in studies for text in (*study.notes, *(w.source for w in study.weather)) if text
    ]
    if sources:
        parts.append(
            _section("About the data", *(_tag("p", text, "note") for text in dict.fromkeys(sources)))
        )
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"{_tag('title', f'Comparison: {names}')}<style>{_STYLE}</style>"
        f"<script>{get_plotlyjs()}</script></head>\n"
        "<body>\n"
        + "\n".join(parts)
        + "\n<script>dispatchEvent(new Event('resize'))</script></body></html>\n"
    )


def _tag(name: str, text: str, look: str = "") -> str:
    return f"<{name}{f' class={look}' if look else ''}>{escape(text)}</{name}>"


def _section(title: str, *markup: str) -> str:
    return f"<section>{_tag('h2', title)}{''.join(markup)}</section>"


def _table(table: tables.Table) -> str:
    rows = [("th", table.head), *(("td", row) for row in table.rows)]
    markup = "".join(f"<tr>{''.join(_tag(kind, cell) for cell in cells)}</tr>" for kind, cells in rows)
    return f'<div class="scroll"><table>{markup}</table></div>'


def _figure(caption: str, chart: go.Figure) -> str:
    markup = chart.to_html(full_html=False, include_plotlyjs=False, config=_CONFIG)
    return f"<figure>{_tag('figcaption', caption)}{markup}</figure>"
