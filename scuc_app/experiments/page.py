"""The frame of an experiment's page: its form, its progress, its report and the export."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Callable, Sequence
from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, ctx, dcc, html, set_props

from scuc_app import ui
from scuc_app.workspace import Job, Scenario, current_workspace
from scuc_core.errors import InputError
from scuc_core.study import Study

_MOST_ROWS_SHOWN = 2000
_UNITS = {"_mwh": "MWh", "_mw": "MW", "_c": "°C", "_m_s": "m/s"}
_MONEY = re.compile(r"(^|_)(cost|saving)(_low|_high)?$|^best_(from|to)$")


class ExperimentPage:
    """Shows the scenario's latest job of one kind. `draw(job)` gives the blocks of its report.

    With `study`, the job takes that study in place of the scenario's, and all scenarios share it.
    """

    def __init__(
        self,
        kind: str,
        name: str,
        question: str,
        draw: Callable[[Job], Sequence[Any]],
        study: Callable[[], Study] | None = None,
    ) -> None:
        self._kind, self._name, self._question, self._draw, self._study = kind, name, question, draw, study
        self._panel = ui.JobPanel(kind, resumable=True)
        self.shown = State(f"{kind}-shown", "data")
        """For a callback: the id of the job whose report is on the page."""
        views = (Output(f"{kind}-header", "children"), Output(f"{kind}-report", "children"))
        callback(*views, self._panel.changed, ui.TAB, prevent_initial_call=True)(self._follow)
        callback(
            Output(f"{kind}-download", "data"),
            Input(f"{kind}-excel", "n_clicks"),
            Input(f"{kind}-zip", "n_clicks"),
            self.shown,
            prevent_initial_call=True,
        )(self._export)
        callback(
            Output(f"{kind}-table", "children"),
            Input(f"{kind}-table-name", "value"),
            self.shown,
            prevent_initial_call=True,
        )(lambda table, shown: _table(job_of(shown), table))

    def last_params(self, scenario: Scenario) -> dict[str, Any]:
        """What the form held when it was last run."""
        return next((job.params for job in self._jobs(scenario)), {})

    def layout(self, scenario: Scenario, *form: Any) -> Any:
        """The page around the form's controls."""
        kind, jobs = self._kind, self._jobs(scenario)
        header, report = self._view(scenario, jobs)
        run = ui.toolbar(ui.button("Run", f"{kind}-run", "play-fill", primary=True))
        return ui.page(
            html.Div(header, id=f"{kind}-header"),
            ui.card(None, *form, run),
            self._panel.layout(jobs[0] if jobs else None, drawn=True),
            html.Div(report, id=f"{kind}-report", className="stack"),
            dcc.Download(f"{kind}-download"),
        )

    def on_run(self, *controls: State) -> Callable[[Callable[..., dict[str, Any]]], None]:
        """Have Run submit the parameters that `read(scenario, *values)` gives."""

        def decorate(read: Callable[..., dict[str, Any]]) -> None:
            def run(_clicks: int, tab: ui.Tab, *values: Any) -> str:
                workspace, scenario = current_workspace(), ui.scenario_of(tab)
                earlier, params = self._jobs(scenario), read(scenario, *values)
                study = self._study() if self._study else None
                job = workspace.submit(self._kind, scenario.id, params, study=study, title=self._name)
                for other in earlier:
                    if other.active and other.id != job.id:
                        workspace.stop(other.id)
                set_props("alerts", {"children": None})  # a complaint about the form is now out of date
                return job.id

            clicked = Input(f"{self._kind}-run", "n_clicks")
            callback(self._panel.start, clicked, ui.TAB, *controls, prevent_initial_call=True)(run)

        return decorate

    def _jobs(self, scenario: Scenario) -> list[Job]:
        return current_workspace().jobs(None if self._study else scenario.id, self._kind)

    def _follow(self, _changed: str | None, tab: ui.Tab) -> tuple[Any, Any]:
        scenario = ui.scenario_of(tab)
        return self._view(scenario, self._jobs(scenario))

    def _view(self, scenario: Scenario, jobs: list[Job]) -> tuple[Any, Any]:
        job = next((job for job in jobs if job.output_id), None)
        if job is None or jobs[0].active:
            return ui.header(self._name, self._question), None
        kind, report = self._kind, job.outputs["report"]
        notices = [ui.notice(text, "warning") for text in report["warnings"]]
        if job is not jobs[0]:
            notices.insert(0, ui.notice("This is the report of an earlier run.", "warning"))
        elif not self._study and not job.matches(scenario):
            notices.insert(0, ui.notice("The scenario was edited after this run. Run it again.", "warning"))
        names = [{"value": name, "label": _title(name)} for name in report["tables"]]
        picker = ui.labelled("Table", dbc.Select(names, "table", id=f"{kind}-table-name", size="sm"))
        tables = ui.card(
            "Tables",
            html.Div(_table(job, "table"), id=f"{kind}-table", className="stack"),
            html.Ul([html.Li(note) for note in report["notes"]], className="notes")
            if report["notes"]
            else None,
            actions=picker if len(names) > 1 else None,
        )
        actions = [
            ui.button(
                "Excel", f"{kind}-excel", "file-earmark-spreadsheet", size="sm", title="Download a workbook"
            ),
            ui.button(
                "CSV", f"{kind}-zip", "file-earmark-zip", size="sm", title="Download the tables, zipped"
            ),
        ]
        drawn = ui.guarded(lambda: ui.page(*self._draw(job)))
        body = [*notices, drawn, tables, dcc.Store(f"{kind}-shown", data=job.id)]
        return ui.header(self._name, report["headline"], actions=actions), body

    def _export(self, excel: int | None, zipped: int | None, shown: str) -> Any:
        import pandas as pd

        from scuc_core.results.spreadsheet import to_csv, to_excel

        if not (excel or zipped):  # Dash calls this when the buttons appear, too
            return None
        job = job_of(shown)
        report = job.outputs["report"]
        tables = {name: job.outputs[name] for name in report["tables"]}
        words = [report["headline"], *report["warnings"], *report["notes"]]
        if ctx.triggered_id == f"{self._kind}-excel":
            workbook = to_excel(tables | {"report": pd.DataFrame({"report": words})})
            return dcc.send_bytes(workbook, ui.file_name(self._name, "xlsx"))
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, table in tables.items():
                archive.writestr(f"{name}.csv", to_csv(table))
            archive.writestr("report.txt", "\n\n".join(words) + "\n")
        return dcc.send_bytes(buffer.getvalue(), ui.file_name(self._name, "zip"))


def job_of(shown: str) -> Job:
    """The job that `ExperimentPage.shown` names."""
    return current_workspace().job(shown)


def _title(name: str) -> str:
    unit = next((suffix for suffix in _UNITS if name.endswith(suffix)), "")
    words = name.removesuffix(unit).replace("_", " ").capitalize().replace("Eens", "EENS")
    if not unit and _MONEY.search(name):
        return f"{words} ($)"
    return "Main table" if name == "table" else f"{words} ({_UNITS[unit]})" if unit else words


def _table(job: Job, name: str) -> list[Any]:
    if name not in job.outputs["report"]["tables"]:
        raise InputError("This run has no such table.")
    table = job.outputs[name]
    shown = table.head(_MOST_ROWS_SHOWN)
    if shown.empty:
        return [html.P("This table has no rows.", className="note")]
    filled = shown.loc[:, (shown.notna() & shown.ne("")).any()]
    flags = filled.select_dtypes(bool)
    filled = filled.assign(**{flag: flags[flag].map({True: "yes", False: "no"}) for flag in flags})
    grid = ui.data_table(filled.round(6), {column: _title(column) for column in filled})
    rest = f"The first {len(shown):,} of {len(table):,} rows. The downloads have them all."
    return [
        grid,
        html.P(rest, className="note") if len(shown) < len(table) else None,
    ]
