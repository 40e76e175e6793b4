"""Congestion: meet an outage by redispatch and switching, and trade cost against breaker operations."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, html
from dash.exceptions import PreventUpdate

from scuc_app import ui
from scuc_app.editing import cells
from scuc_app.experiments import form
from scuc_app.experiments.page import ExperimentPage, job_of
from scuc_app.figures import congestion, lines, schedule
from scuc_app.ui import verdicts
from scuc_app.workspace import Job, Scenario, current_workspace
from scuc_core import experiments
from scuc_core.errors import InputError
from scuc_core.study import Outage

if TYPE_CHECKING:
    from scuc_core.results.result import Result

_NONE = "none"
_PLANS = {"blind": "Ignoring the network", "solved": "As solved in Results"}


def _report(job: Job) -> list[Any]:
    table = job.outputs["table"]
    if table.empty:
        return []
    chosen = int(table.loc[table["chosen"], "operations"].iloc[0])
    rows = [
        [row.operations, ui.money(row.cost), ui.number(row.redispatch_mwh, "MWh"), _best_for(row)]
        for row in table.itertuples()
    ]
    head = ["Operations", "Cost", "Moved", "Best at a price of"]
    points = {str(count): ui.count(count, "operation") for count in table["operations"]}
    front = ui.chart(
        "Cost against operations",
        ui.with_data(congestion.front(table, chosen), table),
        id="congestion-front",
        note="Click a point to open its schedule.",
    )
    note = "No schedule was found that beats one of these in both cost and operations."
    actions = [
        html.Span("The schedule with"),
        form.picker("Point", "congestion-point", points, str(chosen)),
        ui.button("Open in Results", "congestion-open", "box-arrow-up-right", size="sm"),
    ]
    return [
        ui.columns(front, ui.card("The Pareto front", ui.table(head, rows, numeric=range(4)), note=note)),
        ui.toolbar(actions),
        html.Div(_schedule(job.outputs[f"result {chosen}"]), id="congestion-schedule", className="stack"),
        html.Div(id="congestion-factors"),
    ]


def _best_for(row: Any) -> str:
    import pandas as pd

    if pd.isna(row.best_from):
        return "no price"
    return f"{ui.money(row.best_from)} " + (
        "or more" if pd.isna(row.best_to) else f"to {ui.money(row.best_to)}"
    )


def _schedule(result: Result) -> list[Any]:
    moves, rows = experiments.unit_changes(result), lines.switched_rows(result)
    changes = ui.with_data(congestion.changes(result.study, moves), moves)
    states = None
    if rows:
        states = ui.chart(
            ui.term("Line states", "switching"), lines.line_states(result, rows), id="congestion-states"
        )
    return [
        *verdicts.warnings(result),
        ui.columns(
            ui.chart(
                ui.term("Redispatch"), changes, id="congestion-changes", actions=ui.verdict_badge(result)
            ),
            ui.chart(ui.term("Dispatch"), schedule.dispatch(result), id="congestion-dispatch"),
        ),
        states,
    ]


_page = ExperimentPage(
    "congestion",
    "Congestion",
    "After an outage, how much redispatch does each breaker operation save?",
    _report,
)


@ui.register("/congestion", "Congestion", "Experiments", 5, "sign-merge-left")
def layout(scenario: Scenario, query: ui.Query) -> Any:
    study, last = scenario.study, _page.last_params(scenario)
    elements = {
        **{f"unit {source.name}": f"Unit {source.name}" for source in study.sources},
        **{f"branch {branch.name}": f"Line {branch.name}" for branch in study.branches if branch.in_service},
        _NONE: "None",
    }
    outage: dict[str, Any] = next(iter(last.get("outages", ())), {})
    named = next((f"{kind} {outage[kind]}" for kind in ("unit", "branch") if outage.get(kind)), _NONE)
    plans = _PLANS | ({"blind": "The scenario's own plan"} if study.plans else {})
    files = [last["file"]] if last.get("plan") == form.UPLOADED else []
    weight = last.get("operation_cost", study.settings.operation_cost)
    keep = "Keep the plan's commitment"
    return _page.layout(
        scenario,
        ui.fields(
            form.source("Planned schedule", "congestion-plan", plans, last.get("plan"), files),
            ui.field(ui.term("Outage"), form.select("congestion-outage", elements, named)),
            form.box("From hour", "congestion-first", outage.get("first_hour", 1)),
            form.box("To hour", "congestion-last", outage.get("last_hour"), None, "The end"),
            form.box(
                "Price of an operation ($)",
                "congestion-weight",
                weight,
                "Weighed against the cost of redispatch: X in the CMTS paper.",
            ),
            form.box(
                "Redispatch price ($/MWh)",
                "congestion-price",
                last.get("price"),
                "Empty: each unit's mean incremental cost.",
            ),
        ),
        dbc.Switch(id="congestion-keep", value=last.get("keep_commitment", False), label=keep),
    )


def _plan_file(scenario: Scenario, plan: str, files: list[str]) -> str | None:
    from scuc_core.results.spreadsheet import to_csv

    if plan != "solved":
        if len(files := form.chosen_files("Planned schedule", plan, files)) > 1:
            raise InputError("Planned schedule: upload one file, with hour, unit and p_mw.")
        return next(iter(files), None)
    run = ui.run_to_show(scenario)
    if run is None or run.active or not run.matches(scenario) or not (run.result and run.result.schedule):
        raise InputError("Planned schedule: the scenario has no current schedule. Solve it first.")
    return current_workspace().attach("units.csv", to_csv(run.result.units).encode())


@_page.on_run(
    *form.source_state("congestion-plan"),
    *(
        State(f"congestion-{name}", "value")
        for name in ("outage", "first", "last", "weight", "price", "keep")
    ),
)
def _params(
    scenario: Scenario,
    plan: str,
    files: list[str],
    element: str,
    first: str,
    last: str,
    weight: str,
    price: str,
    keep: bool,
) -> dict[str, Any]:
    kind, _, name = element.partition(" ")
    hours = {
        "first_hour": form.optional("From hour", first, cells.whole) if first.strip() else 1,
        "last_hour": form.optional("To hour", last, cells.whole),
    }
    return {
        "plan": plan,
        "file": _plan_file(scenario, plan, files),
        "outages": [] if element == _NONE else [Outage.parse({kind: name, **hours}, "Outage").model_dump()],
        "operation_cost": form.required("Price of an operation", weight, cells.number),
        "price": form.optional("Redispatch price", price, cells.number),
        "keep_commitment": bool(keep),
    }


@callback(
    Output("congestion-point", "value"), Input("congestion-front", "clickData"), prevent_initial_call=True
)
def _click(click: dict[str, Any]) -> str:
    return str(round(click["points"][0]["x"]))


@callback(
    Output("congestion-front", "figure"),
    Output("congestion-schedule", "children"),
    Input("congestion-point", "value"),
    _page.shown,
    prevent_initial_call=True,
)
def _pick(point: str, shown: str) -> tuple:
    outputs = job_of(shown).outputs
    front = ui.with_data(congestion.front(outputs["table"], int(point)), outputs["table"])
    return front, _schedule(outputs[f"result {point}"])


@callback(Output("congestion-factors", "children"), Input("congestion-point", "value"), ui.HOUR, _page.shown)
def _factors(point: str, hour: int, shown: str) -> Any:
    result = job_of(shown).outputs[f"result {point}"]
    hour = min(max(int(hour), 1), result.study.hours)
    table = experiments.shift_factors(result, hour)
    branches = result.branches[result.branches["hour"] == hour]
    busiest = branches.sort_values(["closed", "loading"], ascending=[True, False]).head(
        congestion.MOST_FACTOR_ROWS
    )
    moves = experiments.unit_changes(result).query("hour == @hour").set_index("unit")["change_mw"].abs()
    movers = moves.nlargest(congestion.MOST_FACTOR_COLUMNS).index
    names, units = busiest.sort_index()["branch"].tolist(), [unit for unit in moves.index if unit in movers]
    figure = congestion.shift_factors(table, names, units, set(branches.query("closed == 0")["branch"]))
    reference = ui.listing(table["reference_bus"].unique().tolist())
    note = f"For the lines as they stand in this hour. The MW is taken out at bus {reference}."
    if len(names) < len(branches) or len(units) < len(moves):
        note += " Open and busy lines, and the units that move most; the download has them all."
    title = [ui.term("Shift factors", "shift factor"), f" in hour {hour}"]
    return ui.chart(
        title, ui.with_data(figure, table), id="congestion-shift", note=note, height=90 + 28 * len(names)
    )


@callback(
    Input("congestion-open", "n_clicks"),
    State("congestion-point", "value"),
    _page.shown,
    prevent_initial_call=True,
)
def _open(clicks: int | None, point: str, shown: str) -> None:
    if not clicks:
        raise PreventUpdate
    job = job_of(shown)
    title = f"Congestion, {ui.count(int(point), 'operation')}"
    ui.go_to(f"/?run={current_workspace().keep(job.scenario_id, job.outputs[f'result {point}'], title).id}")
