"""Pieces of page that Compare, Network and Lessons share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from dash import html

from scuc_app import ui
from scuc_app.figures import paired
from scuc_app.teaching.tables import Table
from scuc_app.workspace import Job, current_workspace

if TYPE_CHECKING:
    from scuc_core.results.result import Result

_TERMS = {name: name for name in ("Reserve", "EENS", "Objective", "Bound", "Curtailment", "Shedding")} | {
    "Shedding after a contingency": "contingency",
    "Breaker operations": "operation",
    "Highest failure probability": "failure probability",
}


def named_group(name: str, control: Any) -> html.Div:
    """Joined buttons with a name for screen readers."""
    return html.Div(control, role="group", className="named-group", **ui.attributes(aria_label=name))


def figure_table(table: Table) -> Any:
    """A table whose first column names its rows."""
    rows: list[list[Any]] = [
        [ui.term(name, _TERMS[name]) if name in _TERMS else name, *cells] for name, *cells in table.rows
    ]
    rows = [[html.Strong(cell) for cell in row] if row[0] == "Total cost" else row for row in rows]
    return html.Div(ui.table(table.head, rows, numeric=range(1, len(table.head))), className="figure-table")


def side_by_side(results: Mapping[str, Result], quantity: str, line: str | None = None) -> Any:
    """One quantity in each result, on shared axes, three to a row at most."""
    figures = paired.side_by_side(list(results.values()), quantity, line)
    title = paired.QUANTITIES[quantity].title
    charts = [ui.chart(f"{title}: {label}", figure) for label, figure in zip(results, figures, strict=True)]
    across = 3 if len(charts) % 3 == 0 else 2
    return ui.page(*(ui.columns(*charts[first : first + across]) for first in range(0, len(charts), across)))


def saved_run(scenario_id: str, label: str, result: Result) -> Job:
    """One of a comparison's results as a run of the scenario, which any result page can show."""
    workspace, digest = current_workspace(), result.study.content_hash()
    for run in workspace.runs(scenario_id):
        same_inputs = (run.title, run.study_hash) == (label, digest)
        if same_inputs and run.result and run.result.search.objective == result.search.objective:
            return run
    return workspace.keep(scenario_id, result, label)
