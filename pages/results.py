"""Results: what the day costs, who runs, what switches, how hot the lines get, and whether it all holds."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import dash_bootstrap_components as dbc
import numpy as np
from dash import Input, Output, callback, ctx, dcc, html

from scuc_app import ui
from scuc_app.figures import lines, schedule
from scuc_app.ui import verdicts
from scuc_app.workspace import Job, current_workspace

if TYPE_CHECKING:
    from scuc_core.results.result import Result

_MOST_UNITS = 16
_FIRST_STEPS = {"/weather": "Change the wind", "/breakers": "Age a breaker", "/compare": "Compare ratings"}


@ui.register_result("/", "Results", "Results", 1, "bar-chart-line")
def layout(result: Result, run: Job) -> Any:
    actions = [
        html.A(ui.verdict_badge(result), href="#verdict", className="plain-link", title="See the check"),
        ui.button(
            "Excel", "results-excel", "file-earmark-spreadsheet", size="sm", title="Download a workbook"
        ),
        ui.button(
            "Zip", "results-zip", "file-earmark-zip", size="sm", title="Download every table and network"
        ),
    ]
    detail = [f"{verdicts.model_words(result.summary)}. ", *verdicts.search_words(result)]
    temperatures, heat = _conductors(result)
    return ui.page(
        ui.header("Results", _answer(result), detail, actions),
        *verdicts.warnings(result),
        _figures(result),
        _first_steps(run),
        ui.columns(_dispatch(result), temperatures),
        ui.columns(_commitment(result), _switching(result)),
        ui.columns(ui.chart("Cost breakdown", schedule.costs(result), id="results-costs", height=300), heat),
        _risk(result),
        _prices(result),
        verdicts.check_cards(result),
        dcc.Download("results-download"),
    )


def _answer(result: Result) -> str:
    summary = result.summary
    span = "The day" if result.study.hours in (23, 24, 25) else f"This {result.study.hours}-hour schedule"
    clauses = [f"{span} costs {ui.money(summary['total_cost'])}"]
    if summary["shed_mwh"] > 0.05:
        clauses.append(f"{ui.number(summary['shed_mwh'], 'MWh', 1)} of load is shed")
    if summary["switch_operations"]:
        clauses.append(f"breakers make {ui.count(summary['switch_operations'], 'operation')}")
    if summary["hours_above_limit"]:
        clauses.append(f"a line overheats in {ui.count(summary['hours_above_limit'], 'hour')}")
    elif summary["max_temperature_c"] is not None:
        clauses.append("no line overheats")
    return f"{ui.listing(clauses)}."


def _figures(result: Result) -> Any:
    summary = result.summary
    hottest = result.temperatures.max().idxmax() if summary["max_temperature_c"] is not None else None
    shed, after = summary["shed_mwh"], summary["contingency_shed_mwh"]
    return ui.stats(
        ui.stat(
            "Total cost", ui.money(summary["total_cost"]), f"{ui.money(summary['operating_cost'])} to operate"
        ),
        ui.stat(
            ui.term("Load shed", "shedding"),
            ui.number(shed, "MWh", 1),
            f"{ui.number(after, 'MWh', 1)} after faults" if summary["security"] != "none" else None,
            "error" if shed > 0.05 else None,
        ),
        ui.stat(
            ui.term("Curtailed", "curtailment"),
            ui.number(summary["curtailed_mwh"], "MWh", 1),
            "of wind and sun",
        ),
        ui.stat(
            ui.term("Operations", "operation"),
            ui.number(summary["switch_operations"]),
            f"by {ui.count(int((result.breakers.operations_today > 0).sum()), 'breaker')}",
        ),
        ui.stat(
            ui.term("EENS"),
            ui.number(summary["eens_mwh"], "MWh", 2),
            f"highest risk {ui.percent(summary['max_failure_probability'])}",
        ),
        ui.stat(
            "Hottest conductor",
            ui.number(summary["max_temperature_c"], "°C", 1),
            f"line {hottest}" if hottest else "no line is modelled",
            "error" if summary["hours_above_limit"] else None,
        ),
    )


def _first_steps(run: Job) -> Any:
    """Until a scenario has been edited: what it is, and what to do with it."""
    scenario = current_workspace().scenario(run.scenario_id)
    if scenario.can_undo or scenario.can_redo or not scenario.study.description:
        return None
    links = [dcc.Link(words, href=path) for path, words in _FIRST_STEPS.items()]
    return html.P([html.Span(scenario.study.description), *links], className="first-steps")


def _dispatch(result: Result) -> Any:
    losses = " The excess is lost in the lines." * (result.study.settings.network == "ac")
    note = f"Output against the load.{losses}"
    return ui.chart(
        ui.term("Dispatch"), schedule.dispatch(result), id="results-dispatch", note=note, height=300
    )


def _commitment(result: Result) -> Any:
    assert result.schedule
    on, title = result.schedule.on[: len(result.study.units)], ui.term("Commitment")
    rows, note = list(range(len(on))), "A unit runs in its coloured hours."
    if len(rows) > _MOST_UNITS:
        always, never = on.all(axis=1), ~on.any(axis=1)
        rows = np.flatnonzero(~always & ~never).tolist()
        note = f"Not shown: {always.sum()} units that run throughout and {never.sum()} that stay off."
    if not rows:
        return ui.card(title, ui.empty("No unit starts or stops", note if len(on) else None, symbol="power"))
    table = result.units[result.units.kind == "unit"][["hour", "unit", "on"]]
    return ui.chart(
        title, ui.with_data(schedule.commitment(result, rows), table), id="results-commitment", note=note
    )


def _switching(result: Result) -> Any:
    title, rows = ui.term("Line states", "switching"), lines.switched_rows(result)
    if not rows:
        off = result.study.settings.switching == "off"
        advice = "Switching is off in the settings." if off else "No line is allowed to switch."
        action = ui.button(
            "Settings" if off else "Breakers", href="/solve" if off else "/breakers", size="sm"
        )
        return ui.card(title, ui.empty("Every line stays closed", advice, action, "toggles"))
    names = result.breakers.branch.iloc[rows]
    table = result.branches[result.branches.branch.isin(names)][["hour", "branch", "closed"]]
    note = "Each opening or closing is one operation (op) of the line's breaker."
    return ui.chart(
        title, ui.with_data(lines.line_states(result, rows), table), id="results-states", note=note
    )


def _picker(id: str, noun: str, names: list[str]) -> Any:
    options = [{"value": name, "label": f"{noun} {name}"} for name in names]
    return ui.labelled(noun, dbc.Select(options, names[0], id=id, size="sm"))


def _conductors(result: Result) -> tuple[Any, Any]:
    names = lines.by_heat(result)
    if not names:
        text = "They need weather, and overhead lines that have a voltage level and a rating."
        action = ui.button("Weather", href="/weather", size="sm")
        return ui.card(None, ui.empty("No conductor temperatures", text, action, "thermometer-half")), None
    few = f" The {lines.HOTTEST_SHOWN} closest to their limit, of {len(names)}." * (
        len(names) > lines.HOTTEST_SHOWN
    )
    return (
        ui.chart(
            "Conductor temperatures",
            lines.temperatures(result, names[0]),
            id="results-temperatures",
            note=f"Replayed minute by minute.{few}",
            height=300,
        ),
        ui.chart(
            ui.term("Heat balance"),
            lines.heat_terms(result, names[0]),
            id="results-heat",
            note="Heating above zero, cooling below.",
            actions=_picker("results-line", "Line", names),
            height=300,
        ),
    )


def _risk(result: Result) -> Any:
    at_risk = result.breakers[result.breakers.failure_probability > 0].nlargest(12, "failure_probability")
    if at_risk.empty:
        return None
    rows = [
        [
            row.branch,
            f"{row.operations_before:,} + {row.operations_today} of {row.rated_operations:,}",
            ui.number(row.shed_if_failed_mwh, "MWh", 1),
            ui.money(row.expected_repair_cost + row.eens_mwh * result.study.settings.voll),
        ]
        for row in at_risk.itertuples()
    ]
    head = ["Breaker", "Operations", "Shed if it fails", "Expected cost"]
    figure = ui.with_data(lines.breaker_risk(result, at_risk), result.breakers)
    title = [ui.term("Failure probability"), " and ", ui.term("EENS")]
    return ui.columns(
        ui.chart(title, figure, id="results-risk", height=90 + 30 * len(at_risk)),
        ui.card("Breaker wear", ui.table(head, rows, numeric=[1, 2, 3])),
    )


def _prices(result: Result) -> Any:
    if result.prices is None:
        return None
    dearest = np.argsort(-np.nan_to_num(result.prices.total).mean(axis=1), kind="stable")
    return ui.columns(
        ui.chart(ui.term("Nodal prices", "nodal price"), schedule.prices(result), id="results-prices"),
        ui.chart(
            "What makes up the price",
            schedule.price_split(result, dearest[0]),
            id="results-split",
            actions=_picker("results-bus", "Bus", [result.study.buses[row].name for row in dearest]),
        ),
    )


@callback(
    Output("results-temperatures", "figure"),
    Output("results-heat", "figure"),
    Input("results-line", "value"),
    ui.SHOWN,
    prevent_initial_call=True,
)
def _pick_line(name: str, shown: dict[str, Any]) -> tuple:
    result = ui.result_of(shown)
    return lines.temperatures(result, name), lines.heat_terms(result, name)


@callback(
    Output("results-split", "figure"), Input("results-bus", "value"), ui.SHOWN, prevent_initial_call=True
)
def _pick_bus(name: str, shown: dict[str, Any]) -> Any:
    result = ui.result_of(shown)
    return schedule.price_split(result, [bus.name for bus in result.study.buses].index(name))


@callback(
    Output("results-download", "data"),
    Input("results-excel", "n_clicks"),
    Input("results-zip", "n_clicks"),
    ui.SHOWN,
    ui.TAB,
    running=[(Output(f"results-{kind}", "disabled"), True, False) for kind in ("excel", "zip")],
    prevent_initial_call=True,
)
def _export(_excel: int, _zip: int, shown: dict[str, Any], tab: ui.Tab) -> Any:
    from scuc_core.export import to_workbook, to_zip

    write, suffix = (to_workbook, "xlsx") if ctx.triggered_id == "results-excel" else (to_zip, "zip")
    return dcc.send_bytes(
        write(ui.result_of(shown)), ui.file_name(f"{ui.scenario_of(tab).name} results", suffix)
    )
