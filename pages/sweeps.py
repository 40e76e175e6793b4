"""Sweeps: how cost, temperature and switching move with one or two inputs."""

from __future__ import annotations

from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, html

from scuc_app import ui
from scuc_app.experiments import form
from scuc_app.experiments.page import ExperimentPage, job_of
from scuc_app.figures import sweeps
from scuc_app.workspace import Job, Scenario
from scuc_core.errors import InputError
from scuc_core.experiments.inputs import INPUTS, parse_values

_TITLES = {name: known.title for name, known in INPUTS.items()}
_NONE = "none"


def _report(job: Job) -> list[Any]:
    table = job.outputs["table"]
    measures = {
        name: title for name, title in sweeps.MEASURES.items() if name in table and table[name].count()
    }
    if not measures:
        return []
    chosen = ui.toolbar([html.Span("Show"), form.picker("Measure", "sweep-measure", measures)])
    return [chosen, html.Div(_charts(job, next(iter(measures))), id="sweep-charts")]


def _charts(job: Job, measure: str) -> Any:
    table, inputs = job.outputs["table"], [name for name, _ in job.params["over"]]
    title, data = sweeps.MEASURES[measure].partition(" (")[0], table[[*inputs, measure]]
    note = "The whiskers span what the solver's bounds allow." if measure == "saving" else None
    curves = ui.with_data(sweeps.curves(table, inputs, measure), data)
    charts = [ui.chart(title, curves, id="sweep-curves", note=note, height=360)]
    if inputs[1:]:
        heat_map = ui.with_data(sweeps.heat_map(table, inputs, measure), data)
        charts.append(ui.chart("Over both inputs", heat_map, id="sweep-map", height=360))
    return ui.columns(*charts)


_page = ExperimentPage("sweep", "Sweeps", "How does the day change with one or two of its inputs?", _report)


@ui.register("/sweeps", "Sweeps", "Experiments", 1, "graph-up")
def layout(scenario: Scenario, query: ui.Query) -> Any:
    last, usual = _page.last_params(scenario), "wind" if scenario.study.weather else "load"
    over: list[list[str]] = last.get("over", [[usual, INPUTS[usual].example]])
    first, second = over[0], over[1] if over[1:] else [_NONE, ""]
    how = "A list such as 0.5,1,2, or FIRST:LAST:COUNT."
    against = "Also solve each point under static ratings, and give the saving"
    return _page.layout(
        scenario,
        ui.fields(
            ui.field("Input", form.select("sweep-input-1", _TITLES, first[0])),
            form.box("Values", "sweep-values-1", first[1], how),
            ui.field("Second input", form.select("sweep-input-2", {_NONE: "None", **_TITLES}, second[0])),
            form.box("Its values", "sweep-values-2", second[1]),
        ),
        dbc.Switch(id="sweep-static", value=last.get("against_static", False), label=against),
    )


@_page.on_run(
    *(State(f"sweep-{part}-{number}", "value") for number in (1, 2) for part in ("input", "values")),
    State("sweep-static", "value"),
)
def _params(
    _scenario: Scenario, first: str, values: str, second: str, more: str, against_static: bool
) -> dict[str, Any]:
    if first == second:
        raise InputError("Choose two different inputs, or only one.")
    form.required("Values", values, parse_values)
    over = [[first, values]]
    if second != _NONE:
        form.required("The second input's values", more, parse_values)
        over.append([second, more])
    return {"over": over, "against_static": bool(against_static)}


def _example(name: str) -> str:
    return INPUTS[name].example if name in INPUTS else ""


for _number in (1, 2):
    callback(
        Output(f"sweep-values-{_number}", "value"),
        Input(f"sweep-input-{_number}", "value"),
        prevent_initial_call=True,
    )(_example)


@callback(
    Output("sweep-charts", "children"),
    Input("sweep-measure", "value"),
    _page.shown,
    prevent_initial_call=True,
)
def _pick_measure(measure: str, shown: str) -> Any:
    return _charts(job_of(shown), measure)
