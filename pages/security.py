"""Security: each contingency hour by hour, the worst loading after it, and the action taken."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import numpy as np
from dash import Input, Output, callback, clientside_callback, dcc, html

from scuc_app import ui
from scuc_app.figures import security
from scuc_app.workspace import Job
from scuc_core.study.security import contingencies

if TYPE_CHECKING:
    import pandas as pd

    from scuc_core.results.result import Result

_MOST_CHARTED, _MOST_PER_HOUR = 20, 8
_SHED_MW = 0.05
_WORST = {"loading": "Worst loading (%)", "worst_branch": "On line"}


@ui.register_result("/security", "Security", "Results", 3, "shield-check")
def layout(result: Result, run: Job) -> Any:
    table = result.contingencies
    states, breakers = table[table.kind == "contingency"], table[table.kind == "breaker"]
    listed = contingencies(result.study)
    if not listed:
        text = (
            "Choose what it must survive on the Solve page: the contingencies that you list, or any one loss."
        )
        return ui.page(
            ui.header(
                "Security",
                "This schedule was not asked to survive any loss.",
                actions=ui.verdict_badge(result),
            ),
            ui.empty("No contingencies", text, ui.button("Settings", href="/solve"), "shield"),
            _breaker_card(breakers),
        )
    labels = result.search.labels
    islanding = [c.name for c in listed if labels.get(c.name) == "islanding"]
    whole = states[~states.contingency.isin(islanding)]
    worst = _worst_hours(whole)
    detail = None
    if result.study.settings.rating == "thermal":
        minutes = result.study.settings.contingency_minutes
        detail = [
            "Loading is after the action taken, against the steady rating. It may pass 100%: ",
            ui.term("thermal inertia"),
            f" keeps the conductor within its limit for {minutes:g} minutes.",
        ]
    return ui.page(
        ui.header(
            "Security",
            _answer(result, len(listed) - len(islanding), worst, islanding),
            detail,
            ui.verdict_badge(result),
        ),
        _figures(result, len(listed), len(islanding)),
        *(_cards(result, whole, worst) if len(whole) else ()),
        _islanding_card(islanding, states) if islanding else None,
        _breaker_card(breakers),
    )


def _worst_hours(states: pd.DataFrame) -> pd.DataFrame:
    """A row per contingency, the gravest first: its worst hour's loading, and all its actions."""
    groups = states.groupby("contingency", sort=False)
    worst = states.sort_values("worst_loading", ascending=False, kind="stable").drop_duplicates("contingency")
    worst = worst.set_index("contingency", drop=False).rename_axis(None)
    switched = (
        states[states.switched != ""].groupby("contingency").switched.agg(lambda s: "; ".join(s.unique()))
    )
    worst = worst.assign(
        loading=(100 * worst.worst_loading.astype(float)).round(1),
        redispatch_mw=groups.redispatch_mw.max().round(1),
        shed_mw=groups.shed_mw.sum().round(2),
        run_back_mw=groups.run_back_mw.sum().round(2),
        switched=switched.reindex(worst.index).fillna(""),
    )
    return worst.sort_values("shed_mw", ascending=False, kind="stable")


def _answer(result: Result, total: int, worst: pd.DataFrame, islanding: list[str]) -> str:
    if not total:
        return "Every contingency splits the network."
    shedding = worst[worst.shed_mw > _SHED_MW]
    these = ui.count(total, "contingency", "contingencies") + " that leave the network whole" * bool(
        islanding
    )
    if len(shedding):
        gravest = shedding.iloc[0]
        lost = ui.number(gravest.shed_mw, "MWh", 1)
        return f"Load is shed in {len(shedding)} of {these}; '{gravest.contingency}' sheds the most, {lost}."
    verb = "survives" if result.summary["verified"] else "is planned to survive"
    these = f"all {these}" if total > 1 else f"the loss of {worst.index[0]}" if len(worst) else these
    lead = f"The schedule {verb} {these} without shedding load"
    if worst.loading.isna().all():
        return f"{lead}."
    top = worst.loc[worst.loading.idxmax()]
    loading = ui.number(top.loading, "", 1)
    return f"{lead}; at worst, line {top.worst_branch} reaches {loading}% in hour {top.hour}."


def _figures(result: Result, total: int, islanding: int) -> Any:
    labels, shed = list(result.search.labels.values()), result.summary["contingency_shed_mwh"]

    unmet = labels.count("unmet")

    def counted(label: str) -> str:
        return ui.number(labels.count(label) if labels else None)

    return ui.stats(
        ui.stat(ui.term("Contingencies", "contingency"), ui.number(total)),
        ui.stat(ui.term("Corrective"), counted("corrective"), "met after the loss"),
        ui.stat(ui.term("Preventive"), counted("preventive"), "changed who runs"),
        ui.stat(ui.term("Islanding"), counted("islanding"), "listed apart", "warning" if islanding else None),
        ui.stat(ui.term("Reserve"), ui.money(result.costs["reserve"]), "bought to respond"),
        ui.stat(
            "Load shed",
            ui.number(shed, "MWh", 1),
            f"{unmet} not met" if unmet else "over all of them",
            "error" if shed > _SHED_MW else None,
        ),
    )


def _actions(result: Result, rows: pd.DataFrame) -> list[str]:
    """What operators do in each of some rows of `Result.contingencies`."""
    study, schedule = result.study, result.schedule
    assert schedule
    names, lost = [source.name for source in study.sources], {c.name: c.units for c in contingencies(study)}
    outputs = {(s.name, s.hour): s.p_mw for s in schedule.states if s.kind == "contingency"}
    actions = []
    for row in rows.itertuples():
        change = outputs[row.contingency, row.hour] - schedule.p_mw[:, row.hour - 1]
        moves = [
            f"{names[n]} {'up' if change[n] > 0 else 'down'} {ui.number(abs(change[n]), 'MW', 1)}"
            for n in np.argsort(-np.abs(change), kind="stable")
            if abs(change[n]) > 0.05 and names[n] not in lost[row.contingency]
        ]
        actions.append(_action(row, moves))
    return actions


def _action(state: Any, moves: list[str]) -> str:
    steps = (
        moves and f"move {ui.listing(moves)}",
        state.switched and f"switch {state.switched}",
        state.run_back_mw > 0.05 and f"run back {state.run_back_mw:,.1f} MW beyond reserve",
        state.shed_mw > _SHED_MW and f"shed {state.shed_mw:,.1f} MW",
    )
    words = "; ".join(step for step in steps if step) or "none needed"
    return words[0].upper() + words[1:]


def _chart(result: Result, measure: str) -> Any:
    table = result.contingencies
    states = table[(table.kind == "contingency") & (table.label != "islanding")]
    names = list(
        states.groupby("contingency", sort=False)[measure].max().astype(float).nlargest(_MOST_CHARTED).index
    )
    return security.by_contingency(
        states, names or list(states.contingency.unique()[:_MOST_CHARTED]), result.study.hours, measure
    )


def _cards(result: Result, states: pd.DataFrame, worst: pd.DataFrame) -> list[Any]:
    measures = {"worst_loading": "Loading", "redispatch_mw": "Output moved", "shed_mw": "Load shed"}
    few = f"The worst {_MOST_CHARTED} of {len(worst)}. " * (len(worst) > _MOST_CHARTED)
    top = (
        states.sort_values(["shed_mw", "worst_loading"], ascending=False).groupby("hour").head(_MOST_PER_HOUR)
    )
    top = top.assign(
        loading=(100 * top.worst_loading.astype(float)).round(1),
        action=_actions(result, top),
    )
    columns = {"contingency": "Contingency", **_WORST, "action": "Action taken"}
    summary = {"contingency": "Contingency", "label": "Label", **_WORST, "hour": "In hour"}
    summary |= {
        "redispatch_mw": "Most output moved (MW)",
        "shed_mw": "Load shed (MWh)",
        "switched": "Lines switched",
    }
    actions = ui.data_table(top, columns, most_rows=len(top), id="security-actions")
    actions.rowData = []
    actions.columnDefs[-1] |= {"flex": 4, "minWidth": 260, "wrapText": True, "autoHeight": True}
    actions.dashGridOptions["localeText"] = {"noRowsToShow": "Nothing that could be lost is in service"}
    return [
        ui.chart(
            "Contingency by hour",
            _chart(result, "worst_loading"),
            id="security-chart",
            note=f"{few}Click an hour for its actions. Blank: the element is off or open already.",
            actions=ui.choice("security-measure", measures),
        ),
        ui.card(
            html.Span("Action taken", id="security-hour"),
            actions,
            dcc.Store("security-states", data=json.loads(top[["hour", *columns]].to_json(orient="records"))),
            note=f"The worst {_MOST_PER_HOUR} in this hour." if len(worst) > _MOST_PER_HOUR else None,
        ),
        ui.card("Each contingency over the day", ui.data_table(worst, summary)),
    ]


def _islanding_card(names: list[str], states: pd.DataFrame) -> Any:
    shed = states.groupby("contingency").shed_mw.sum()
    rows = [
        [
            name,
            f"Planned for, shedding {ui.number(shed[name], 'MWh', 1)}" if name in shed else "Not planned for",
        ]
        for name in names
    ]
    note = "Each cuts part of the network off. To have the schedule plan for one, list it on the System page."
    return ui.card(
        [ui.term("Islanding"), " contingencies"],
        ui.table(["Contingency", "Outcome"], rows),
        note=note,
        id="security-islanding",
    )


def _breaker_card(states: pd.DataFrame) -> Any:
    if states.empty:
        return None
    columns = {"contingency": "Breaker of line", **_WORST, "hour": "In hour", "shed_mw": "Load shed (MWh)"}
    note = [
        "A failed breaker takes its line out. The load shed, weighted by the chance of failing, is the ",
        ui.term("EENS"),
        ".",
    ]
    return ui.card("If a breaker fails", ui.data_table(_worst_hours(states), columns), note=note)


@callback(
    Output("security-chart", "figure"),
    Input("security-measure", "value"),
    ui.SHOWN,
    prevent_initial_call=True,
)
def _choose(measure: str, shown: dict[str, Any]) -> Any:
    return _chart(ui.result_of(shown), measure)


clientside_callback(
    "(hour, states) => [`Action taken in hour ${hour}`, states.filter((state) => state.hour === hour)]",
    Output("security-hour", "children"),
    Output("security-actions", "rowData"),
    ui.HOUR,
    Input("security-states", "data"),
)
