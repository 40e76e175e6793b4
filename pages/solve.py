"""Solve: the settings in plain words, and the search as it goes."""

from __future__ import annotations

from typing import Any

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate

from scuc_app import ui
from scuc_app.editing import settings as plain
from scuc_app.figures import schedule
from scuc_app.ui import verdicts
from scuc_app.workspace import Job, Scenario, current_workspace
from scuc_core.study import Settings, Study


@ui.register("/solve", "Solve", "Inputs", 5, "sliders")
def layout(scenario: Scenario, query: ui.Query) -> Any:
    study = scenario.study
    questions = [_question(study.settings, field) for field in plain.MAIN]
    more = [
        ui.details(group, ui.fields(*(_field(study.settings, field) for field in fields)), open=not n)
        for n, (group, fields) in enumerate(plain.MORE.items())
    ]
    note = [
        "The search ends when the best schedule's cost nearly meets the ",
        ui.term("bound"),
        ". True cost curves and repair then give the total.",
    ]
    return ui.page(
        ui.header("Solve", html.Span(_answer(study), id="solve-answer")),
        html.Div(_cautions(study), id="solve-cautions", className="stack"),
        ui.card(None, html.Div(questions, className="questions")),
        ui.columns(
            ui.chart("Convergence", None, id="solve-convergence", note=note, height=260),
            html.Div(id="solve-best", className="fill"),
        ),
        ui.card("More settings", *more),
        dcc.Store("solve-drawn"),
    )


def _question(settings: Settings, field: str) -> Any:
    wording = plain.WORDINGS[field]
    options = [
        {"value": value, "label": html.Span([html.Strong(name), html.Span(meaning, className="note")])}
        for value, (name, meaning) in (wording.choices or {}).items()
    ]
    control = dbc.RadioItems(options, getattr(settings, field), id={"setting": field}, className="options")
    return ui.field(wording.name, control, html.Span(id={"refused": field}, className="refused"))


def _field(settings: Settings, field: str) -> Any:
    wording, value, id = plain.WORDINGS[field], plain.shown(settings, field), {"setting": field}
    hint = [html.Div(id={"refused": field}, className="refused", role="alert"), wording.hint]
    if wording.choices:
        options = [{"value": key, "label": name} for key, (name, _) in wording.choices.items()]
        return ui.field(wording.name, dbc.Select(options, value, id=id), hint)
    if isinstance(value, bool):
        return ui.field(wording.name, dbc.Switch(id=id, value=value, label="Yes"), hint)
    return ui.field(wording.name, dbc.Input(id=id, value=value, type="text", debounce=True), hint)


def _answer(study: Study) -> str:
    return f"{verdicts.model_words(dict(study.settings))}."


def _cautions(study: Study) -> list[Any]:
    """Choices that will make no difference, for want of an input."""
    settings, switchable = study.settings, any(breaker.switchable for breaker in study.breakers)
    found = (
        (settings.rating != "static" and not study.weather, "Dynamic ratings need weather.", "Weather"),
        (settings.switching != "off" and not switchable, "No line is allowed to switch.", "Breakers"),
        (settings.security == "listed" and not study.contingencies, "No contingency is listed.", "System"),
    )
    return [
        ui.notice(text, "warning", ui.button(page, href=f"/{page.lower()}", size="sm"))
        for applies, text, page in found
        if applies
    ]


def _best(job: Job | None, scenario: Scenario) -> Any:
    result = job.result if job else None
    if job is None:
        return ui.card(
            None, ui.empty("Not solved yet", "Choose the model, then solve.", ui.solve_button(), "play")
        )
    if result is None and job.active:
        return ui.card(None, ui.loading("Looking for a first schedule"))
    if result is None or result.schedule is None:
        reason = job.message or " ".join(message.text for message in (result.messages[:2] if result else ()))
        return ui.card(None, ui.empty("No schedule", reason, ui.solve_button("Solve again"), "x-octagon"))
    note = [f"{ui.money(result.summary['total_cost'])} in all. "]
    if not job.active:
        note += [*verdicts.search_words(result), f" It took {ui.number(result.summary['seconds'], 's', 1)}."]
    if not job.matches(scenario):
        note.append(" The inputs have changed since.")
    return ui.chart(
        "Best schedule so far" if job.active else "Latest schedule",
        schedule.dispatch(result),
        ui.toolbar([ui.verdict_badge(result), ui.button("See the results", href="/", size="sm")]),
        note=note,
        height=240,
    )


@callback(
    Output("solve-answer", "children"),
    Output("solve-cautions", "children"),
    Output({"refused": ALL}, "children"),
    Input({"setting": ALL}, "value"),
    ui.TAB,
    prevent_initial_call=True,
)
def _save(values: list[Any], tab: ui.Tab) -> tuple:
    entries = {item["id"]["setting"]: value for item, value in zip(ctx.inputs_list[0], values, strict=True)}
    refused: dict[str, str] = {}

    def change(study: Study) -> Study:
        settings, reasons = plain.with_entries(study.settings, entries)
        refused.update(reasons)
        return study.replace(settings=settings)

    study = ui.edit(tab, change).study
    return (
        _answer(study),
        _cautions(study),
        [refused.get(item["id"]["refused"]) for item in ctx.outputs_list[2]],
    )


@callback(
    Output("solve-convergence", "figure"),
    Output("solve-best", "children"),
    Output("solve-drawn", "data"),
    Input("solve-tick", "max_intervals"),
    Input("solve-state", "data"),
    State("solve-drawn", "data"),
    ui.TAB,
)
def _follow(_ticks: int, _state: Any, drawn: list[Any] | None, tab: ui.Tab) -> tuple:
    scenario = ui.scenario_of(tab)
    job = current_workspace().latest(scenario.id)
    state = [scenario.study_hash, *((job.id, job.state, job.output_id) if job else ())]
    if state == drawn and not (job and job.active):
        raise PreventUpdate
    history, now = [], None
    if job:
        finished = job.result.search.history if job.result and not job.active else ()
        history, now = list(finished or job.progress.history), job.seconds
    return schedule.convergence(history, now), no_update if state == drawn else _best(job, scenario), state
