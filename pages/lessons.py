"""Lessons: read a question, predict, run, and see why."""

from __future__ import annotations

import json
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import dash_bootstrap_components as dbc
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html, set_props
from dash.exceptions import PreventUpdate

from scuc_app import ui
from scuc_app.errors import NotFound
from scuc_app.figures import ratings, sketch
from scuc_app.teaching import panels
from scuc_app.teaching.diagram import SMALL_NETWORK, Diagram
from scuc_app.teaching.outputs import stored_comparison
from scuc_app.ui.state import tab_of
from scuc_app.workspace import Job, Scenario, current_workspace
from scuc_core.experiments.comparison import Comparison
from scuc_core.experiments.lessons import Lesson, load_lessons
from scuc_core.experiments.lessons.files import BUNDLED
from scuc_core.physics.costs import production_cost
from scuc_core.study import Study

JOB = ui.JobPanel("lesson")
DIAGRAM = Diagram("lesson")
NAME = State("lesson-name", "data")
_MOST_UNITS = 8


def _lessons() -> tuple[dict[str, Lesson], list[str]]:
    """Read again whenever a file changes, so that a lecturer's edit shows at the next reload."""
    own = current_workspace().data_dir / "lessons"
    files = [path for folder in (BUNDLED, own) for path in sorted(folder.glob("*")) if path.is_file()]
    return _read(own, tuple((path, path.stat().st_mtime_ns) for path in files))


@lru_cache(maxsize=1)
def _read(folder: Path, _stamps: tuple) -> tuple[dict[str, Lesson], list[str]]:
    return load_lessons(folder)


def _lesson(name: str) -> Lesson:
    if lesson := _lessons()[0].get(name):
        return lesson
    raise NotFound(f"There is no lesson '{name}'.")


def _address(name: str) -> str:
    return f"/lessons?{urlencode({'lesson': name})}"


@ui.register("/lessons", "Lessons", "Explore", 2, "mortarboard")
def layout(scenario: Scenario, query: ui.Query) -> Any:
    lessons, problems = _lessons()
    if (name := query.get("lesson")) in lessons:
        return _question(name, lessons[name])
    tiles = [
        dcc.Link(
            [
                html.Span(number, className="lesson-number"),
                html.H2(lesson.title),
                html.P(lesson.question, className="note"),
            ],
            href=_address(key),
            className="lesson-tile",
        )
        for number, (key, lesson) in enumerate(lessons.items(), 1)
    ]
    return ui.page(
        ui.header(
            "Lessons",
            "Predict what will happen, run it, and see why.",
            "Every number in an answer comes from the run.",
        ),
        ui.notice(f"There is no lesson '{name}'.", "warning") if name else None,
        *(ui.notice(f"A lesson is left out. {problem}", "warning") for problem in problems),
        html.Div(tiles, className="lesson-tiles"),
    )


def _question(name: str, lesson: Lesson) -> Any:
    study = list(lesson.studies().values())[-1]
    options = [{"value": number, "label": choice.text} for number, choice in enumerate(lesson.choices)]
    predict = ui.card(
        None,
        html.P(lesson.background, className="prose"),
        ui.field(lesson.question, dbc.RadioItems(options, id="lesson-choice", className="options")),
        ui.toolbar(
            [
                ui.button("Run", "lesson-start", "play-fill", primary=True, disabled=True),
                html.Span(
                    "Predict first. Running opens the lesson's scenario; yours is kept.", className="note"
                ),
            ]
        ),
        id="lesson-question",
    )
    back = ui.button("All lessons", symbol="grid", href="/lessons", size="sm")
    return ui.page(
        ui.header("Lessons", lesson.title, actions=back),
        ui.columns(predict, _system(study), widths=(3, 2)),
        JOB.layout(),
        html.Div(id="lesson-answer"),
        dcc.Store("lesson-name", data=name),
    )


def _system(study: Study) -> Any:
    rows = [
        [
            unit.name,
            f"{unit.min_mw:,g} to {ui.number(unit.max_mw, 'MW')}",
            ui.money(float(production_cost(unit, unit.max_mw)) / unit.max_mw if unit.max_mw else None),
        ]
        for unit in study.units[:_MOST_UNITS]
    ]
    cost = ui.tip("Per MWh", "The average cost at full output.")
    units = (
        ui.table(["Unit", "Output", cost], rows, numeric=[1, 2]) if len(study.units) <= _MOST_UNITS else None
    )
    if study.branches and len(study.buses) <= SMALL_NETWORK:
        return ui.chart(
            "The system", sketch.network(study), units, note="Lines show their static ratings.", height=200
        )
    return ui.chart("The system", sketch.load(study), units, height=200)


clientside_callback(
    "(choice) => choice == null", Output("lesson-start", "disabled"), Input("lesson-choice", "value")
)


@callback(JOB.start, Input("lesson-start", "n_clicks"), NAME, prevent_initial_call=True)
def _start(_clicks: int, name: str) -> str:
    workspace, lesson = current_workspace(), _lesson(name)
    study, title = list(lesson.studies().values())[-1], f"Lesson: {lesson.title}"[:190]
    digest = study.content_hash()
    unedited = (s for s in workspace.scenarios() if s.study_hash == digest and s.name.startswith(title))
    scenario = next(unedited, None) or workspace.create(study, title)
    workspace.open(scenario.id)
    set_props("tab", {"data": tab_of(scenario)})
    params = {"lesson": lesson.model_dump_json(exclude={"study"})}
    return workspace.submit("lesson", scenario.id, params, study=lesson.study, title=lesson.title).id


@callback(
    Output("lesson-answer", "children"),
    Output("lesson-choice", "options"),
    JOB.changed,
    State("lesson-choice", "value"),
    NAME,
    prevent_initial_call=True,
)
def _answer(job_id: str | None, predicted: int, name: str) -> tuple:
    job = current_workspace().job(job_id) if job_id else None
    comparison = stored_comparison(job.outputs) if job else None
    if job is None or comparison is None:
        raise PreventUpdate
    lesson, right = (
        Lesson.parse(json.loads(job.params["lesson"]) | {"study": job.study}),
        job.outputs["right"],
    )
    options = [
        {
            "value": number,
            "label": [choice.text, ui.badge("Answer", "good") if number == right else None],
            "disabled": True,
        }
        for number, choice in enumerate(lesson.choices)
    ]
    runs = {label: panels.saved_run(job.scenario_id, label, r) for label, r in comparison.results.items()}
    ui.watch_solve()
    return ui.page(
        _explanation(lesson, job, predicted, comparison),
        *_evidence(lesson, job, comparison),
        _onwards(name, runs),
    ), options


def _explanation(lesson: Lesson, job: Job, predicted: int, comparison: Comparison) -> Any:
    right = job.outputs["right"]
    verdict = "You predicted it." if predicted == right else "Not what you predicted."
    unverified = [label for label, result in comparison.results.items() if not result.summary["verified"]]
    return ui.card(
        None,
        ui.notice(
            [html.Strong(verdict), f" The answer is “{lesson.choices[right].text}”."],
            "good" if predicted == right else "warning",
        ),
        *(ui.notice(f"“{label}” has not passed the independent check.", "error") for label in unverified),
        *(html.P(paragraph, className="prose") for paragraph in job.outputs["paragraphs"]),
        dcc.Store("lesson-hour", data=lesson.hour),
        dcc.Store("lesson-revealed"),
        id="lesson-explanation",
    )


def _evidence(lesson: Lesson, job: Job, comparison: Comparison) -> list[Any]:
    results = comparison.results
    blocks: list[Any] = []
    if lesson.trip and job.outputs["trip temperatures"].shape[1]:
        figure = ratings.after_trip(
            lesson.study, job.outputs["trip branches"], job.outputs["trip temperatures"]
        )
        fault = lesson.trip
        title = f"After {fault.branch} trips in hour {fault.hour}: {lesson.runs[fault.run].label}"
        blocks.append(ui.chart(title, figure, id="lesson-trip", height=280))
    for chart in dict.fromkeys(lesson.charts):
        if chart == "network":
            diagram = DIAGRAM.layout(results, "price" if "price" in lesson.charts else "loading")
            blocks.append(html.Div(diagram, **ui.attributes(data_hours=lesson.study.hours)))
        else:
            blocks.append(panels.side_by_side(results, chart, lesson.line))
    return blocks


def _onwards(name: str, runs: dict[str, Job]) -> Any:
    names, ids = list(_lessons()[0]), [run.id for run in runs.values()]
    buttons = [
        ui.button(label, symbol="box-arrow-up-right", href=f"/?run={run.id}") for label, run in runs.items()
    ]
    if len(ids) > 1:
        buttons.append(ui.button("Compare", symbol="layout-split", href=f"/compare?a={ids[0]}&b={ids[-1]}"))
    if name in names[:-1]:
        following = _address(names[names.index(name) + 1])
        buttons.append(ui.button("Next lesson", symbol="arrow-right", primary=True, href=following))
    note = "Open a run on any result page, or change the scenario's inputs and solve it yourself."
    return ui.card("Go further", ui.toolbar(buttons), note=note)


clientside_callback(
    ClientsideFunction("lessons", "reveal"), Output("lesson-revealed", "data"), Input("lesson-hour", "data")
)
