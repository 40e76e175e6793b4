"""Compare: static against dynamic rating, the whole ladder, or any two saved runs."""

from __future__ import annotations

from datetime import datetime
from typing import Any

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html
from dash.exceptions import PreventUpdate

from scuc_app import ui
from scuc_app.errors import NotFound
from scuc_app.figures import paired, savings
from scuc_app.teaching import panels, tables
from scuc_app.teaching.diagram import Diagram
from scuc_app.teaching.outputs import stored_comparison
from scuc_app.ui import verdicts
from scuc_app.workspace import Job, Scenario, current_workspace
from scuc_core.errors import InputError
from scuc_core.experiments.compare import variant_studies
from scuc_core.experiments.comparison import Comparison

Source = dict[str, Any]
"""What is on show: a compare `job`, or two saved `runs`."""

JOB = ui.JobPanel("compare")
DIAGRAM = Diagram("compare")
SOURCE = State("compare-source", "data")
_MOST_RUNS_OFFERED = 100
_MOST_INPUTS_SHOWN = 200
_LADDER = "Static; static with switching; dynamic with switching; dynamic with switching and wear."


@ui.register("/compare", "Compare", "Explore", 1, "layout-split")
def layout(scenario: Scenario, query: ui.Query) -> Any:
    runs = [query["a"], query["b"]] if {"a", "b"} <= query.keys() else None
    jobs = [] if runs else current_workspace().jobs(scenario.id, "compare")
    job = next((job for job in jobs if job.matches(scenario)), jobs[0] if jobs else None)
    return ui.page(
        html.Div(ui.header("Compare", "\N{NO-BREAK SPACE}"), id="compare-head", className="stack"),
        _launcher(runs),
        JOB.layout(job),
        html.Div(ui.loading(), id="compare-body"),
        dcc.Store("compare-runs", data=runs),
        dcc.Download("compare-download"),
    )


def _launcher(chosen: list[str] | None) -> Any:
    buttons = [
        ui.button("Static against dynamic", {"compare": "rating"}, "play-fill", primary=True),
        ui.button("The whole ladder", {"compare": "ladder"}, "bar-chart-steps", title=_LADDER),
        ui.button("Two saved runs", "compare-saved", "folder2-open"),
    ]
    picker = dbc.Collapse(id="compare-picker", is_open=bool(chosen))
    return html.Div([ui.toolbar(buttons), picker], className="launcher")


@callback(
    Output("compare-picker", "children"),
    Output("compare-picker", "is_open"),
    Input("compare-saved", "n_clicks"),
    State("compare-runs", "data"),
)
def _offer_runs(clicks: int | None, chosen: list[str] | None) -> tuple:
    if (clicks or 0) % 2 == bool(chosen):
        return None, False
    workspace = current_workspace()
    names = {scenario.id: scenario.name for scenario in workspace.scenarios()}
    runs = [run for run in workspace.runs() if run.scenario_id in names][:_MOST_RUNS_OFFERED]
    if len(runs) < 2:
        return ui.notice("Every solve is saved. Change an input and solve again to have a second run."), True

    def words(run: Job) -> str:
        what = run.title or verdicts.model_words(dict(run.study.settings))
        return f"{names[run.scenario_id]}, {datetime.fromtimestamp(run.created):%d %b %H:%M:%S}: {what}"

    options = [{"value": run.id, "label": words(run)} for run in runs]
    first, second = chosen or (runs[1].id, runs[0].id)
    row = [
        ui.field("Run A", dbc.Select(options, first, id="compare-a")),
        ui.field("Run B", dbc.Select(options, second, id="compare-b")),
        ui.button("Compare", "compare-go", primary=True),
    ]
    return ui.card(None, html.Div(row, className="picker-row")), True


@callback(
    Input("compare-go", "n_clicks"),
    State("compare-a", "value"),
    State("compare-b", "value"),
    prevent_initial_call=True,
)
def _compare_saved(clicks: int | None, first: str, second: str) -> None:
    if not clicks:
        raise PreventUpdate
    if first == second:
        raise InputError("Choose two different runs.")
    ui.go_to(f"/compare?a={first}&b={second}")


@callback(
    JOB.start,
    Input({"compare": ALL}, "n_clicks"),
    State("compare-runs", "data"),
    ui.TAB,
    prevent_initial_call=True,
)
def _start(clicks: list[int | None], runs: list[str] | None, tab: ui.Tab) -> str:
    if not any(clicks):
        raise PreventUpdate
    scenario, variants = ui.scenario_of(tab), ctx.triggered_id["compare"]
    variant_studies(scenario.study, variants)  # says at once why there is nothing to compare
    job = current_workspace().submit("compare", scenario.id, {"variants": variants})
    if runs:
        ui.go_to("/compare")
    return job.id


def _comparison(source: Source) -> Comparison | None:
    workspace = current_workspace()
    if source["job"]:
        return stored_comparison(workspace.job(source["job"]).outputs)
    results = {}
    for letter, run in zip("AB", map(workspace.job, source["runs"] or ()), strict=False):
        if run.result is None:
            raise NotFound(f"Run {letter} has no result.")
        results[f"Run {letter}" + f" ({run.title})" * bool(run.title)] = run.result
    return Comparison(results) if results else None


def _shown(source: Source) -> Comparison:
    if comparison := _comparison(source):
        return comparison
    raise NotFound("That comparison is no longer stored. Run it again.")


@callback(
    Output("compare-head", "children"),
    Output("compare-body", "children"),
    JOB.changed,
    State("compare-runs", "data"),
    ui.TAB,
)
def _draw(job_id: str | None, runs: list[str] | None, tab: ui.Tab) -> tuple:
    source = {"job": job_id, "runs": runs}
    try:
        comparison = _comparison(source)
    except InputError as error:
        return ui.header("Compare", "These runs cannot be shown."), ui.notice(str(error), "error")
    job = current_workspace().job(job_id) if job_id else None
    if comparison is None:
        if job and job.active:
            return ui.header("Compare", "The variants are being solved in turn."), None
        question = ui.header("Compare", "What are dynamic ratings and switching worth in this scenario?")
        text = f"Set static against dynamic rating, or climb the whole ladder: {_LADDER.lower()}"
        return question, ui.empty("Nothing is compared yet", text, symbol="layout-split")
    report = ui.button(
        "Report", "compare-report", "file-earmark-arrow-down", size="sm", title="One HTML file"
    )
    head: list[Any] = [ui.header("Compare", comparison.headline, " ".join(comparison.remarks), report)]
    if job and not job.matches(ui.scenario_of(tab)):
        head.append(ui.notice("The scenario was edited after this comparison. Run it again.", "warning"))
    head += [ui.notice(warning, "warning") for warning in comparison.warnings]
    return head, [
        ui.guarded(_evidence, comparison, job is not None),
        dcc.Store("compare-source", data=source),
    ]


def _evidence(comparison: Comparison, may_keep: bool) -> Any:
    solved = {label: result for label, result in comparison.results.items() if result.schedule}
    networked = {label: result for label, result in solved.items() if result.study.branches}
    keep = [
        ui.button(label, {"compare-open": number}, "box-arrow-up-right", size="sm")
        for number, label in enumerate(comparison.results)
    ]
    summaries = [
        ui.card("Cost by component", panels.figure_table(tables.costs(comparison)), id="compare-costs"),
        ui.card("Outcomes", panels.figure_table(tables.outcomes(comparison)), id="compare-outcomes"),
    ]
    page = ui.page(
        _savings(comparison) if len(solved) > 1 else None,
        ui.columns(*summaries) if len(comparison.results) < 3 else ui.page(*summaries),
        _pair_controls(comparison) if comparison.steps else None,
        DIAGRAM.layout(networked) if networked else None,
        ui.card("Open a variant", ui.toolbar(keep), note="It joins the scenario's saved runs.")
        if may_keep
        else None,
    )
    return html.Div(page, **ui.attributes(data_hours=max(r.study.hours for r in comparison.results.values())))


def _savings(comparison: Comparison) -> Any:
    note = ["Whiskers span what the solver's ", ui.term("bounds", "bound"), " allow."]
    if savings.mixes_measures(comparison):
        note.append(" A search that ignores wear overstates its saving: only falls in total cost add up.")
    intervals, changes = savings.intervals(comparison), savings.cost_changes(comparison)
    height = max(intervals.layout.height, changes.layout.height)
    against = next(label for label, result in comparison.results.items() if result.schedule)
    table = panels.figure_table(tables.savings(comparison))
    return ui.page(
        ui.columns(
            ui.chart("What each step saves", intervals, id="compare-intervals", note=note, height=height),
            ui.chart("Where the cost moves", changes, note=f"Against “{against}”.", height=height),
        ),
        ui.card(
            "Savings", table, html.P(tables.savings_note(comparison), className="note"), id="compare-savings"
        ),
    )


def _pair_controls(comparison: Comparison) -> Any:
    labels = list(comparison.results)
    names = dict.fromkeys(branch.name for r in comparison.results.values() for branch in r.study.branches)
    lines = [
        {"value": "", "label": "The most stressed"},
        *({"value": n, "label": f"Line {n}"} for n in names),
    ]
    line = html.Div(
        ui.labelled("Line", dbc.Select(lines, "", id="compare-line", size="sm")), id="compare-line-box"
    )
    options = [{"value": str(number), "label": label} for number, label in enumerate(labels)]
    pair = [
        ui.labelled("First variant", dbc.Select(options, "0", id="compare-first", size="sm")),
        html.Span("against", className="note"),
        ui.labelled(
            "Second variant", dbc.Select(options, options[-1]["value"], id="compare-second", size="sm")
        ),
    ]
    quantities = ui.choice("compare-quantity", {key: entry.title for key, entry in paired.QUANTITIES.items()})
    views = ui.choice("compare-view", {"both": "Side by side", "difference": "Difference"})
    toggles = [panels.named_group("Quantity", quantities), panels.named_group("View", views), line]
    return ui.page(
        ui.card(
            "Hour by hour",
            ui.toolbar(toggles),
            actions=html.Div(pair, className="toolbar", hidden=len(labels) < 3),
        ),
        html.Div(id="compare-pair"),
        html.Div(id="compare-inputs"),
    )


@callback(
    Output("compare-pair", "children"),
    Output("compare-inputs", "children"),
    Output("compare-line-box", "hidden"),
    Input("compare-first", "value"),
    Input("compare-second", "value"),
    Input("compare-quantity", "value"),
    Input("compare-view", "value"),
    Input("compare-line", "value"),
    SOURCE,
)
def _draw_pair(first: str, second: str, quantity: str, view: str, line: str, source: Source) -> tuple:
    comparison = _shown(source)
    before, after = (list(comparison.results)[int(number)] for number in (first, second))
    pair = {label: comparison.results[label] for label in (before, after)}
    if before == after or not all(result.schedule for result in pair.values()):
        charts: Any = ui.empty("Nothing to set side by side", "Choose two variants that have a schedule.")
    elif view == "both":
        charts = panels.side_by_side(pair, quantity, line)
    else:
        title, figure = (
            paired.QUANTITIES[quantity].title,
            paired.difference(pair[before], pair[after], quantity, line),
        )
        charts = ui.chart(f"{title}: “{after}” less “{before}”", figure, id="compare-difference")
    head, rows = tables.inputs(comparison, before, after)
    more = f"The first {_MOST_INPUTS_SHOWN} of {len(rows):,}; the report has them all." * (
        len(rows) > _MOST_INPUTS_SHOWN
    )
    listed = ui.table(head, rows[:_MOST_INPUTS_SHOWN]) if rows else html.P("None: their inputs are the same.")
    inputs = ui.card("Inputs that differ", html.Div(listed, className="tall-table"), note=more or None)
    return charts, inputs, not paired.QUANTITIES[quantity].limit


@callback(Input({"compare-open": ALL}, "n_clicks"), SOURCE, ui.TAB, prevent_initial_call=True)
def _open(clicks: list[int | None], source: Source, tab: ui.Tab) -> None:
    if not any(clicks):
        raise PreventUpdate
    label, result = list(_shown(source).results.items())[ctx.triggered_id["compare-open"]]
    ui.go_to(f"/?run={panels.saved_run(tab['id'], label, result).id}")


@callback(
    Output("compare-download", "data"),
    Input("compare-report", "n_clicks"),
    SOURCE,
    ui.TAB,
    prevent_initial_call=True,
)
def _report(clicks: int | None, source: Source, tab: ui.Tab) -> Any:
    from scuc_app.teaching.report import html_report

    if not clicks:
        raise PreventUpdate
    name = ui.file_name(f"{ui.scenario_of(tab).name} comparison", "html")
    return dcc.send_string(html_report(_shown(source)), name)
