"""Why: what each switching action saves and costs, and what one more ampere on each line is worth."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from dash import Output, callback, html

from scuc_app import ui
from scuc_app.figures import ratings
from scuc_app.workspace import Job, current_workspace
from scuc_core.experiments.why import line_values, operations
from scuc_core.results.storage import to_bytes

if TYPE_CHECKING:
    import pandas as pd

    from scuc_core.results.result import Result

JOB = ui.JobPanel("why", resumable=True)
_MOST_LINES = 12
_MOST_BARS = 12
_ACTIONS_NOTE = (
    "A saving is how much more the day would cost, wear aside, if the breaker stayed put until its next "
    "operation, with the same units running unless load would be lost. Savings interact and do not add up."
)


@ui.register_result("/why", "Why", "Results", 4, "question-circle")
def layout(result: Result, run: Job) -> Any:
    values = line_values(result)
    count = result.summary["switch_operations"]
    switching = f"Breakers make {ui.count(count, 'operation')}." if count else "No breaker operates."
    return ui.page(
        ui.header("Why", _answer(result, values), switching, ui.verdict_badge(result)),
        *_values(result, values),
        *(_actions_frame(result, run) if count else [_no_actions(result)]),
    )


def _measure(values: pd.DataFrame) -> tuple[str, str]:
    return ("value_per_mva", "MVA") if values.value_per_a.isna().any() else ("value_per_a", "A")


def _answer(result: Result, values: pd.DataFrame) -> str:
    if result.prices is None:
        return "This schedule has no prices, so the worth of a higher rating is not known."
    if not (values.value_per_mva > 0).any():
        return "No line's limit costs anything with these units running and these lines closed."
    (column, unit), best = _measure(values), values.iloc[0]
    amount = "ampere" if unit == "A" else unit
    worth = ui.money(best[column], 2)
    return f"A higher rating would pay first on line {best.branch}: one more {amount} saves {worth}."


def _values(result: Result, values: pd.DataFrame) -> list[Any]:
    binding = values[values.value_per_mva > 0]
    if binding.empty:
        text = (
            "Prices come with the finished solve."
            if result.prices is None
            else "One more ampere saves nothing. A large rise still might, by letting a unit stop."
        )
        return [
            ui.card(
                None,
                ui.empty(
                    "No line has a value",
                    text,
                    ui.button("Compare", href="/compare", size="sm"),
                    "slash-circle",
                ),
            )
        ]
    (column, unit), shown = _measure(values), binding.head(_MOST_LINES)
    bars = ratings.line_values(result.study, shown, column, f"Saving over all hours ($ per {unit})")
    by_hour = ratings.value_by_hour(result, shown.branch.tolist(), column, f"$ per {unit}")
    rows = [
        [
            line.branch,
            ui.money(line.value_per_a, 2),
            ui.money(line.value_per_mva, 2),
            ui.number(line.binding_hours),
            ui.number(line.peak_hour),
            "+" * (line.weather_gain_a >= 0.5) + ui.number(line.weather_gain_a, "A"),
        ]
        for line in shown.itertuples()
    ]
    gain = ui.tip(
        "Dynamic less static rating", "In the hours when the limit binds, weighted by what they are worth."
    )
    head = ["Line", "Per ampere", "Per MVA", "Hours it binds", "Dearest hour", gain]
    note = "For a small change, with the same units and topology. A limit may bind only after a contingency."
    if len(binding) > len(shown):
        note += f" The first {len(shown)} of {len(binding)} are shown; the chart's data has them all."
    height = bars.layout.height
    return [
        ui.columns(
            ui.chart("What a higher rating is worth", ui.with_data(bars, values), id="why-values"),
            ui.chart("When it is worth it", by_hour, id="why-hours", height=height),
        ),
        ui.card(
            "Lines that limit the schedule",
            ui.table(head, rows, numeric=range(1, 6)),
            note=note,
            id="why-lines",
        ),
    ]


def _no_actions(result: Result) -> Any:
    off = result.study.settings.switching == "off"
    text = "Switching is off in the settings." if off else "Every breaker stays where it was at midnight."
    action = ui.button("Settings" if off else "Breakers", href="/solve" if off else "/breakers", size="sm")
    return ui.card(None, ui.empty("No switching actions", text, action, "toggles"))


def _actions_frame(result: Result, run: Job) -> list[Any]:
    """Savings take a solve of each action's hours, so a job works them out, once for each finished run."""
    workspace, job = current_workspace(), None
    if not run.active:
        earlier = workspace.jobs(run.scenario_id, "why")
        job = next((job for job in earlier if job.params["of"] == run.output_id), None)
    if not run.active and job is None:
        params = {"of": run.output_id, "result": workspace.attach("result.npz", to_bytes(result))}
        job = workspace.submit("why", run.scenario_id, params, study=result.study)
    return [JOB.layout(job), html.Div(id="why-actions")]


def _saving(action: Any) -> Any:
    if action.saving == math.inf:
        return ui.tip("Needed", "Without it, there is no feasible schedule.")
    if not action.recommitted or math.isnan(action.saving):
        return ui.money(action.saving)
    error = f" \N{PLUS-MINUS SIGN} {action.saving_error:,.0f}" * (action.saving_error >= 0.5)
    return ui.tip(
        ui.money(action.saving) + error, "Without it load would be lost, so units were committed afresh."
    )


@callback(Output("why-actions", "children"), JOB.changed, ui.SHOWN)
def _actions(job_id: str | None, shown: dict[str, Any]) -> Any:
    actions = current_workspace().job(job_id).outputs.get("actions") if job_id else None
    if actions is None:
        actions = operations(ui.result_of(shown))
    rows = [
        [
            f"{action.action.capitalize()} {action.branch}",
            f"{action.hour} to {action.last_hour}" if action.last_hour > action.hour else action.hour,
            _saving(action),
            ui.number(action.closing_angle_deg, "", 1)
            + "°" * math.isfinite(action.closing_angle_deg)
            + f" of {action.max_closing_angle_deg:g}°" * math.isfinite(action.max_closing_angle_deg),
            f"{action.operation:,} of {action.rated_operations:,}",
            ui.percent(action.added_failure_probability, 2),
            ui.money(action.wear_cost),
        ]
        for action in actions.itertuples()
    ]
    head = ["Action", "Hours", "Saving", ui.term("Closing angle"), ui.term("Operation")]
    head += [
        ui.term("Added risk", "failure probability"),
        ui.tip("Wear", "The added risk times the cost of a failure."),
    ]
    table = ui.card(
        "Switching actions",
        html.Div(ui.table(head, rows, numeric=range(1, 7)), className="tall-table"),
        note=_ACTIONS_NOTE,
    )
    if actions.saving.isna().all():
        return table
    largest = actions.loc[actions.saving.abs().nlargest(_MOST_BARS).index].sort_index()
    note = f"The {_MOST_BARS} largest savings." if len(largest) < len(actions) else None
    figure = ui.with_data(ratings.action_worth(largest), actions.replace(math.inf, "needed"))
    return ui.columns(
        table, ui.chart("Saving against wear", figure, id="why-worth", note=note), widths=(3, 2)
    )
