"""Breakers: their histories, which lines may switch, and each one's place on its failure curve."""

from __future__ import annotations

from typing import Any

from dash import Input, Output, State, callback, dcc, html

from scuc_app import ui
from scuc_app.editing.breakers import Breakers, day_to_add
from scuc_app.figures import inputs
from scuc_app.ui.sheet import Sheet
from scuc_app.workspace import Job, Scenario, current_workspace
from scuc_core.errors import InputError
from scuc_core.physics.wear import failure_probability
from scuc_core.study import Study

BREAKERS = Sheet("breakers", Breakers)
SUGGESTIONS = ui.JobPanel("candidates")
_MOST_SUGGESTED = 7


@ui.register("/breakers", "Breakers", "Inputs", 2, "toggles")
def layout(scenario: Scenario, query: ui.Query) -> Any:
    study = scenario.study
    if not study.branches:
        nothing = ui.empty(
            "No lines, so no breakers", None, ui.button("Edit the system", href="/system"), "toggles"
        )
        return ui.page(ui.header("Breakers", "This scenario has no lines."), nothing)
    upload = ui.button("Import a history", symbol="upload", href="/import", size="sm")
    curve = ui.chart(
        "Place on the failure curve",
        _curve(study),
        id="breakers-curve",
        note="Breakers that may switch or have operated. The curve's coefficients are on the Solve page.",
    )
    history = ui.card(
        "Add the solved day to the history",
        html.P(id="breakers-day"),
        ui.toolbar(ui.button("Add to the history", "breakers-add", "calendar-plus", disabled=True)),
    )
    suggest = ui.card(
        "Which lines are worth switching?",
        SUGGESTIONS.layout(current_workspace().latest(scenario.id, "candidates")),
        html.Div(id="breakers-suggested", className="stack"),
        note="Ranks lines by what opening them is likely to save. It is an estimate: solve to be sure.",
        actions=ui.button("Suggest lines", "breakers-suggest", "lightbulb", size="sm"),
    )
    return ui.page(
        ui.header("Breakers", html.Span(_answer(study), id="breakers-answer"), _detail(study), upload),
        ui.card("Histories and limits", BREAKERS.layout(study)),
        ui.columns(curve, ui.page(history, suggest)),
    )


def _answer(study: Study) -> str:
    switchable = [breaker for breaker in study.all_breakers() if breaker.switchable]
    if not switchable:
        return "No line may switch. Tick the ones that may, or ask for suggestions."
    worn = max(switchable, key=lambda breaker: breaker.operations / breaker.rated_operations)
    lead = f"{ui.count(len(switchable), 'line')} may switch"
    if not worn.operations:
        return f"{lead}, with breakers that have never operated."
    if worn.operations == worn.rated_operations:
        return f"{lead}, but the breaker of {worn.branch} has used all of its operations."
    risk = ui.percent(float(failure_probability(1, worn, study.settings)))
    return (
        f"{lead}. The most worn, {worn.branch}, has made {worn.operations:,} of its "
        f"{worn.rated_operations:,} operations; with one more, its chance of failing is {risk}."
    )


def _detail(study: Study) -> str | None:
    return {
        "off": "Switching is off on the Solve page, so no breaker will operate.",
        "free": "The scenario is solved with free switching, which does not weigh wear.",
        "counted": "The scenario is solved with a flat price per operation, which does not weigh wear.",
    }.get(study.settings.switching)


def _curve(study: Study) -> Any:
    breakers = study.all_breakers()
    return inputs.failure_curves(
        study, [b for b in breakers if b.switchable or b.operations] or list(breakers)
    )


def _last_run(scenario: Scenario) -> Job | None:
    run = ui.run_to_show(scenario)
    return run if run and not run.active and run.result and run.result.schedule else None


@callback(
    Output("breakers-answer", "children"),
    Output("breakers-curve", "figure"),
    ui.EDITED,
    prevent_initial_call=True,
)
def _redraw(tab: ui.Tab) -> tuple:
    study = ui.scenario_of(tab).study
    return _answer(study), _curve(study)


@callback(
    Output("breakers-day", "children"),
    Output("breakers-add", "disabled"),
    Input("solve-state", "data"),
    ui.TAB,
)
def _offer_day(_state: Any, tab: ui.Tab) -> tuple[str, bool]:
    scenario = ui.scenario_of(tab)
    run = _last_run(scenario)
    if run is None or run.result is None:
        return (
            "Solve the scenario first. Its operations can then be added here, to start the next day worn.",
            True,
        )
    if not run.result.summary["switch_operations"]:
        return "No breaker operates in the latest schedule, so there is nothing to add.", True
    if not (day := day_to_add(scenario.study, run.result)):
        return (
            "The history has changed since the latest schedule. Solve again for the next day's operations.",
            True,
        )
    each = ui.listing([f"{operations} on {branch}" for branch, operations in day.items()], most=6)
    return f"The latest schedule makes {ui.count(sum(day.values()), 'operation')}: {each}.", False


@callback(Input("breakers-add", "n_clicks"), ui.TAB, prevent_initial_call=True)
def _add_day(_clicks: int, tab: ui.Tab) -> None:
    from scuc_core.readers.tables import add_operations

    run = _last_run(ui.scenario_of(tab))

    def change(study: Study) -> Study:
        if run is None or run.result is None or not day_to_add(study, run.result):
            raise InputError("The latest schedule's operations are in the history already.")
        return add_operations(study, run.result)

    BREAKERS.refresh(ui.edit(tab, change).study)
    ui.alert("The day's operations are now in the history.")


@callback(SUGGESTIONS.start, Input("breakers-suggest", "n_clicks"), ui.TAB, prevent_initial_call=True)
def _suggest(_clicks: int, tab: ui.Tab) -> str:
    return current_workspace().submit("candidates", tab["id"], title="Suggest switchable lines").id


@callback(Output("breakers-suggested", "children"), SUGGESTIONS.changed, ui.TAB)
def _show_suggestions(job_id: str | None, tab: ui.Tab) -> Any:
    job = current_workspace().job(job_id) if job_id else None
    if job is None or "table" not in job.outputs:
        return None
    table = job.outputs["table"]
    best = table[table.likely_saving >= 0.5].head(_MOST_SUGGESTED)
    stale = None if job.matches(ui.scenario_of(tab)) else ui.notice("Worked out before your latest edits.")
    if best.empty:
        return [stale, ui.notice("No line looks worth opening.")]
    rows = [[row.branch, ui.money(row.likely_saving), row.hours] for row in best.itertuples()]
    return [
        stale,
        ui.table(["Line", "Likely saving", "Hours it would help"], rows, numeric=[1, 2]),
        ui.toolbar(ui.button("Let these lines switch", "breakers-allow", "check2", size="sm")),
        dcc.Store("breakers-candidates", data=list(best.branch)),
    ]


@callback(
    Input("breakers-allow", "n_clicks"),
    State("breakers-candidates", "data"),
    ui.TAB,
    prevent_initial_call=True,
)
def _allow(clicks: int | None, names: list[str], tab: ui.Tab) -> None:
    def change(study: Study) -> Study:
        return study.with_settings([*names, *(b.branch for b in study.breakers if b.switchable)])

    if clicks:
        BREAKERS.refresh(ui.edit(tab, change).study)
        ui.alert(f"{ui.listing(names)} may now switch.")
