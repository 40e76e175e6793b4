"""Pages that show a solve's result: which run, whether it is current, and what stands in for none."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from dash import Input, Output, State, callback, dcc, html
from dash.exceptions import PreventUpdate

from scuc_app.errors import NotFound
from scuc_app.ui.blocks import attributes, badge, button, empty, header, icon, loading, notice, page
from scuc_app.ui.routing import Group, Query, guarded, register
from scuc_app.ui.state import TAB, Tab, scenario_of
from scuc_app.workspace import Job, Scenario, current_workspace

if TYPE_CHECKING:
    from scuc_core.results.result import Result

ResultLayout = Callable[["Result", Job], Any]
SHOWN = State("shown", "data")

_layouts: dict[str, ResultLayout] = {}


def register_result(
    path: str, name: str, group: Group, order: int, symbol: str
) -> Callable[[ResultLayout], ResultLayout]:
    """Like `register`, for `layout(result, run)`, which is called only with a result that has a schedule.

    The page shows the scenario's latest run, or `?run=ID`, and is drawn again as a solve improves on it.
    """

    def decorate(layout: ResultLayout) -> ResultLayout:
        def frame(scenario: Scenario, query: Query) -> Any:
            return html.Div(_view(name, scenario, query.get("run")), id="view", className="view")

        _layouts[name] = layout
        register(path, name, group, order, symbol)(frame)
        return layout

    return decorate


def result_of(shown: dict[str, Any]) -> Result:
    """In a callback that takes `SHOWN`: the result on the page."""
    result = current_workspace().job(shown["run"]).result
    if result is None:
        raise NotFound("That run no longer has a result.")
    return result


def solve_button(text: str = "Solve", primary: bool = True) -> html.Button:
    """Does what the bar's Solve does; a page may have any number."""
    look = f"btn btn-{'primary' if primary else 'light'}"
    return html.Button([icon("play-fill"), text], className=look, **attributes(data_solve=""))


def verdict_badge(result: Result) -> html.Span:
    """The independent check's verdict in a few words."""
    verdict = result.verdict
    if result.schedule is None:
        return badge("No schedule", "error")
    if verdict is None:
        return badge("Not checked yet", "info")
    if not verdict.passed:
        return badge("Unverified", "error")
    physics = {"ac": "AC physics", "dc": "DC physics", "none": "no network"}[verdict.physics]
    if any(message.level != "info" for message in verdict.messages):
        return badge(f"Verified with a warning: {physics}", "warning")
    return badge(f"Verified: {physics}", "good")


def solve_state(scenario: Scenario) -> list[Any]:
    """Changes whenever a result page would."""
    workspace = current_workspace()
    last, run = workspace.latest(scenario.id), run_to_show(scenario)
    return [
        scenario.study_hash,
        last and [last.id, last.active, last.output_id],
        run and [run.id, run.output_id, run.message],
    ]


def run_to_show(scenario: Scenario) -> Job | None:
    """The newest run of the scenario's present inputs, as after an undo; failing that, its newest."""
    workspace = current_workspace()
    newest = workspace.latest(scenario.id, with_output=True)
    if newest is None or newest.matches(scenario):
        return newest
    return next((run for run in workspace.runs(scenario.id) if run.matches(scenario)), newest)


def _view(name: str, scenario: Scenario, pinned: str | None, keep: bool = False) -> Any:
    """While new results are on their way, outdated ones are drawn only to `keep` them on a page."""
    workspace, state = current_workspace(), solve_state(scenario)
    last = workspace.latest(scenario.id)
    run = workspace.job(pinned) if pinned else run_to_show(scenario)
    earlier = None
    if (
        run
        and last
        and last.active
        and last.matches(scenario)
        and not (pinned or keep or run.matches(scenario))
    ):
        earlier, run = button("Show the previous results", href=f"?run={run.id}", size="sm"), None
    result = run.result if run else None
    shown = dcc.Store("shown", data={"page": name, "run": run and run.id, "pinned": pinned, "state": state})
    ended = None
    if last and not pinned and last.state in ("failed", "interrupted") and last.matches(scenario):
        ended = notice(
            f"The last solve did not finish. {last.message or ''}", "error", solve_button("Solve again")
        )
    elif (remarked := run or last) and remarked.message and not remarked.active:
        ended = notice(remarked.message, "info" if remarked.state == "stopped" else "warning")
    if run is None or result is None:
        if last and last.active:
            answer = header(name, "The first schedule is on its way.", scenario.study.description, earlier)
            return page(answer, loading("Solving"), shown)
        nothing = empty(
            "No schedule yet", "Solve this scenario to see its results.", solve_button(), "bar-chart"
        )
        return page(header(name, "This scenario has not been solved."), ended, nothing, shown)
    if result.schedule is None:
        body = _no_schedule(name, result)
    else:
        body = html.Div(guarded(_layouts[name], result, run), **attributes(data_hours=result.study.hours))
    return page(ended, _currency(scenario, run, last, bool(pinned)), body, shown)


def _currency(scenario: Scenario, run: Job, last: Job | None, pinned: bool) -> Any:
    if pinned and not run.matches(scenario):
        text = "This is a saved run, of other inputs than the scenario now has."
        return notice(text, "info", button("Show the latest", href="?", size="sm"))
    if not run.matches(scenario):
        if last and last.active and last.matches(scenario):
            return notice("These results are from before your edits. New ones are on their way.", "warning")
        text = "These results no longer match the inputs: the scenario was edited after this solve."
        return notice(text, "warning", solve_button("Solve again"))
    if run.result and run.result.schedule and run.result.verdict is None:
        ending = "The search, repair and check go on." if run.active else "The solve ended before its check."
        return notice(f"This is the best schedule so far, neither repaired nor checked. {ending}", "info")
    return None


def _no_schedule(name: str, result: Result) -> Any:
    impossible = result.search.status == "infeasible"
    answer = (
        "No schedule can meet these inputs." if impossible else "The search ended before it found a schedule."
    )
    advice = None if impossible else "Solve again, with a longer time limit or a simpler model."
    actions = [button("Edit the system", href="/system"), button("Change the settings", href="/solve")]
    reasons = [notice(message.text, message.level) for message in result.messages]
    return page(header(name, answer, advice, actions), *reasons)


@callback(Output("view", "children"), Input("solve-state", "data"), SHOWN, TAB)
def _follow(state: list[Any] | None, shown: dict[str, Any], tab: Tab) -> Any:
    if state in (None, shown["state"]):
        raise PreventUpdate
    scenario = scenario_of(tab)
    if solve_state(scenario) == shown["state"]:
        raise PreventUpdate
    return guarded(_view, shown["page"], scenario, shown["pinned"], bool(shown["run"]))
