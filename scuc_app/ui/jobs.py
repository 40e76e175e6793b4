"""Live progress of any kind of job, with its place in the queue and Stop."""

from __future__ import annotations

from typing import Any

import dash_bootstrap_components as dbc
from dash import MATCH, Input, Output, State, callback, ctx, dcc, html, no_update

from scuc_app.ui import words
from scuc_app.ui.blocks import button, notice
from scuc_app.ui.glossary import term
from scuc_app.workspace import Job, current_workspace

POLL_MS, QUEUED_POLL_MS = 300, 1200
SOLVE_POLL_MS = 800
"""A poll costs the browser 70 ms on Results. A solve's results come sooner, by the route `_news`."""
# Dash drops a callback's first call if the callback before it leaves its input alone, so a panel speaks once.
_UNSEEN = ["unseen"]


class JobPanel:
    """Follows one job. It takes no room unless the job is active or ended badly.

    A callback starts it by returning a job's id to `start`. `changed` fires with the id whenever the
    job's state or outputs have changed, and once when the panel appears; without a job, with None.
    """

    def __init__(self, name: Any, resumable: bool = False) -> None:
        self._name, self._resumable = name, resumable
        self.start = Output(self._id("id"), "data", allow_duplicate=True)
        self.changed = Input(self._id("changed"), "data")
        self.current = State(self._id("id"), "data")

    def _id(self, part: str) -> dict[str, Any]:
        return {"job": self._name, "part": part}

    def layout(self, job: Job | None = None, drawn: bool = False) -> html.Div:
        """The panel, following `job` from the start. If the page has `drawn` it, only news is announced."""
        stop = button("Stop", self._id("stop"), "stop-fill", style={"display": "none"})
        resume = button("Resume", self._id("resume"), "play-fill", style={"display": "none"})
        seen = _fingerprint(job) if job else None
        return html.Div(
            [
                html.Div(id=self._id("status"), className="job-status"),
                stop,
                resume,
                dcc.Store(self._id("id"), data=job.id if job else None),
                dcc.Store(self._id("changed"), data=job.id if job else None),
                dcc.Store(self._id("seen"), data=seen if drawn else _UNSEEN),
                dcc.Store(self._id("resumable"), data=self._resumable),
                dcc.Interval(self._id("tick"), interval=POLL_MS, max_intervals=0),
            ],
            className="job",
        )


def poll_ms(job: Job | None, usual: int = POLL_MS) -> int:
    """How long until the next look. A class's waiting pages would otherwise be most of the server's load."""
    return QUEUED_POLL_MS if job and (job.position or 1) > 1 else usual


def stage(job: Job) -> str:
    """What an active job is doing, in a few words."""
    if job.state == "queued":
        return "Next in the queue" if (job.position or 1) == 1 else f"Number {job.position} in the queue"
    return "Stopping" if job.stopping else job.progress.stage or "Starting"


def status(job: Job) -> Any:
    """An active job's progress, or why one ended early."""
    if job.state == "done":
        return None
    if not job.active:
        stopped = job.state == "stopped"
        text = job.message or ("Stopped." if stopped else "It was interrupted before it finished.")
        return notice(text, "info" if stopped else "error")
    progress = job.progress
    figures = [
        html.Span([name, " ", html.Strong(shown(value))])
        for name, value, shown in (
            (term("Cost", "objective"), progress.objective, words.money),
            (term("Bound"), progress.bound, words.money),
            (term("Gap"), progress.gap, lambda gap: words.percent(gap, 2)),
            ("Time", job.seconds or None, lambda seconds: words.number(seconds, "s")),
        )
        if value is not None
    ]
    known = progress.fraction is not None
    share = 100 * (progress.fraction or 0.0) if known else 100
    return html.Div(
        [
            html.Div([html.Strong(stage(job), role="status"), *figures], className="job-line"),
            dbc.Progress(value=share, striped=not known),
        ],
        className="job-progress",
    )


def _fingerprint(job: Job) -> list[Any]:
    return [job.id, job.state, job.output_id]


def _part(part: str) -> dict[str, Any]:
    return {"job": MATCH, "part": part}


# Each answer allows the timer one more tick, so that polls never pile up on a busy server.
@callback(
    Output(_part("status"), "children"),
    Output(_part("stop"), "children"),
    Output(_part("stop"), "style"),
    Output(_part("resume"), "style"),
    Output(_part("changed"), "data"),
    Output(_part("seen"), "data"),
    Output(_part("tick"), "max_intervals"),
    Output(_part("tick"), "interval"),
    Input(_part("id"), "data"),
    Input(_part("tick"), "n_intervals"),
    State(_part("seen"), "data"),
    State(_part("resumable"), "data"),
)
def _follow(job_id: str | None, ticks: int | None, seen: list[Any] | None, resumable: bool) -> tuple:
    hidden = {"display": "none"}
    if not job_id:
        return (
            None,
            no_update,
            hidden,
            hidden,
            *((None, None) if seen else (no_update, no_update)),
            0,
            POLL_MS,
        )
    job = current_workspace().job(job_id)
    news = (job.id, _fingerprint(job)) if _fingerprint(job) != seen else (no_update, no_update)
    return (
        status(job),
        "Cancel" if job.state == "queued" else "Stop",
        {} if job.active and not job.stopping else hidden,
        {} if resumable and not job.active and job.state != "done" else hidden,
        *news,
        (ticks or 0) + job.active,
        poll_ms(job),
    )


@callback(
    Output(_part("id"), "data"),
    Input(_part("stop"), "n_clicks"),
    Input(_part("resume"), "n_clicks"),
    State(_part("id"), "data"),
    prevent_initial_call=True,
)
def _stop_or_resume(_stops: int, _resumes: int, job_id: str) -> str:
    if ctx.triggered_id["part"] == "resume":
        return current_workspace().resume(job_id).id
    current_workspace().stop(job_id)
    return job_id
