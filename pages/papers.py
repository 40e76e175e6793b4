"""Papers: the four papers' experiments, with our figures and verdicts beside theirs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import dash_bootstrap_components as dbc
from dash import State, html

import scuc_core
from scuc_app import ui
from scuc_app.experiments.page import ExperimentPage
from scuc_app.ui.blocks import Tone
from scuc_app.workspace import Job, Scenario
from scuc_core.errors import InputError
from scuc_core.experiments.papers import PAPERS

if TYPE_CHECKING:
    import pandas as pd

_TONES: dict[str, Tone] = {"holds": "good", "does not hold": "error", "too close to tell": "warning"}
_DATA = {"printed": "The paper's own data", "reconstructed": "Reconstructed data"}


def _report(job: Job) -> list[Any]:
    blocks: list[Any] = []
    for paper, trials in job.outputs["experiments"].groupby("paper", sort=False):
        blocks.append(html.H2(PAPERS[paper].reference, className="paper-title"))
        for trial in trials.itertuples():
            figures, findings = (
                table[(table["paper"] == paper) & (table["experiment"] == trial.experiment)]
                for table in (job.outputs["table"], job.outputs["findings"])
            )
            blocks.append(
                ui.card(
                    trial.experiment,
                    ui.columns(_findings(findings), _figures(figures)),
                    note=trial.setup.replace("`", ""),
                    actions=ui.badge(_DATA[trial.data], "info" if trial.data == "printed" else "warning"),
                )
            )
    return blocks


def _findings(findings: pd.DataFrame) -> Any:
    items = [
        html.Li(
            [
                ui.badge(row.verdict.capitalize(), _TONES.get(row.verdict, "info")),
                html.Div([row.finding, html.P(row.evidence, className="note")]),
            ]
        )
        for row in findings.itertuples()
    ]
    return html.Ul(items, className="findings")


def _figures(figures: pd.DataFrame) -> Any:
    def table(rows: pd.DataFrame) -> Any:
        cells = [[r.figure, _figure(r.printed, r.unit), _figure(r.ours, r.unit)] for r in rows.itertuples()]
        return ui.table(["Figure", "Printed", "Ours"], cells, numeric=[1, 2])

    printed = figures["printed"].notna()
    shown, folded = (figures[printed], figures[~printed]) if printed.any() else (figures, figures[:0])
    words = dict.fromkeys([*figures["reason"], " ".join(filter(None, figures["caution"].unique()))])
    reasons = [html.P(text, className="note") for text in words if text]
    more = (
        None
        if folded.empty
        else ui.details(f"{len(folded)} more that the text does not print", table(folded))
    )
    return ui.page(table(shown), *reasons, more)


def _figure(value: float, unit: str) -> str:
    if unit == "$":
        return ui.money(value, 0 if value >= 10_000 else 2)
    return ui.number(value, unit, 0 if float(value).is_integer() else 2)


_page = ExperimentPage(
    "papers",
    "Papers",
    "Which of the four papers' findings hold when their experiments are run again?",
    _report,
    study=lambda: scuc_core.load("six-bus"),
)


@ui.register("/papers", "Papers", "Experiments", 6, "journal-text")
def layout(scenario: Scenario, query: ui.Query) -> Any:
    last = _page.last_params(scenario)
    options = [
        {
            "value": key,
            "label": html.Span([html.Strong(paper.name), html.Span(paper.reference, className="note")]),
        }
        for key, paper in PAPERS.items()
    ]
    chosen = dbc.Checklist(
        options, last.get("papers", list(PAPERS)), id="papers-chosen", className="options papers"
    )
    large = "Add the 118-bus experiments, which take half an hour"
    return _page.layout(
        scenario,
        ui.field("Papers", chosen, "They run on the bundled systems; your scenario plays no part."),
        dbc.Switch(id="papers-large", value=last.get("large", False), label=large),
    )


@_page.on_run(State("papers-chosen", "value"), State("papers-large", "value"))
def _params(_scenario: Scenario, papers: list[str], large: bool) -> dict[str, Any]:
    if not papers:
        raise InputError("Choose at least one paper.")
    return {"papers": [paper for paper in PAPERS if paper in papers], "large": bool(large)}
