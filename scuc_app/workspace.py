"""One browser's scenarios and jobs: all that pages see of the store and the queue."""

from __future__ import annotations

import hashlib
import secrets
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import flask

from scuc_app.errors import Busy, NotFound, StorageError
from scuc_app.jobs.job import Job, JobProgress
from scuc_app.jobs.runner import Runner
from scuc_app.store import codec, files
from scuc_app.store.database import new_id
from scuc_app.store.prune import LINK_PREFIX, SERVER
from scuc_app.store.scenarios import Scenario, Scenarios
from scuc_core.study import Study

if TYPE_CHECKING:
    from scuc_core.results.result import Result

__all__ = ["Job", "Scenario", "Workspace", "current_workspace"]

_first_visit = threading.Lock()


def current_workspace() -> Workspace:
    """The workspace of the browser whose request is being answered."""
    return flask.g.workspace


def owner_of(secret: str) -> str:
    """What the database holds in place of a cookie or a link, so that a copy of it opens nothing."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@cache
def _demo() -> Study:
    from scuc_core.readers.load import load

    return load("demo")


def solve_demo(runner: Runner) -> None:
    """Have the demo's result ready for the first visitor."""
    with suppress(StorageError):
        runner.submit(SERVER, None, "solve", _demo(), {}, "")


class Workspace(Scenarios):
    """Whatever it refuses raises an `InputError` whose message is meant for the user."""

    def __init__(self, runner: Runner, owner: str) -> None:
        super().__init__(runner.store.database, runner.store.content, owner)
        self._runner, self._records = runner, runner.store.jobs

    @property
    def data_dir(self) -> Path:
        """The server's data folder."""
        return self._database.folder

    def scenario(self, scenario_id: str | None = None) -> Scenario:
        """A scenario, or the one last opened. An empty workspace gets the demo, solved."""
        if scenario_id is not None:
            return self._read(scenario_id)
        if current := self._current():
            return current
        with _first_visit:
            if current := self._current():
                return current
            scenario = self.create(_demo())
            with suppress(Busy):
                self.solve(scenario.id)
            return scenario

    def duplicate(self, scenario_id: str, name: str | None = None) -> Scenario:
        """Copy a scenario with its latest run, and open the copy."""
        scenario = self._read(scenario_id)
        return self._adopt(scenario, name or f"{scenario.name} copy", self.runs(scenario.id)[:1])

    def delete(self, scenario_id: str) -> None:
        """Hide a scenario and stop its jobs. `restore` brings it back, until the server is pruned."""
        jobs = self.jobs(self._read(scenario_id).id)
        with self._database.writing():
            self._database.rows("UPDATE scenarios SET deleted = ? WHERE id = ?", time.time(), scenario_id)
        for job in jobs:
            self._runner.stop(job.id)

    def solve(self, scenario_id: str) -> Job:
        """Solve a scenario as it is saved."""
        return self.submit("solve", scenario_id)

    def submit(
        self,
        kind: str,
        scenario_id: str,
        params: dict[str, Any] | None = None,
        *,
        study: Study | None = None,
        title: str = "",
    ) -> Job:
        """Run the task `kind` on a scenario's study, or on `study` in its place."""
        scenario = self._read(scenario_id)
        study = study or scenario.study
        return self.job(self._runner.submit(self._owner, scenario, kind, study, params or {}, title))

    def attach(self, name: str, data: bytes) -> str:
        """Keep an uploaded file for a task. Put what this returns in the job's parameters."""
        return files.attach(self.data_dir, name, data)

    def keep(self, scenario_id: str, result: Result, title: str = "") -> Job:
        """Store a result that an experiment found as one of a scenario's runs."""
        output, parts = new_id(), codec.encode({"result": result})
        with self._database.writing():
            digest = self._content.put_study(result.study)
            job_id = self._records.insert(self._owner, self._read(scenario_id).id, "solve", title, digest, {})
            self._content.put_output(
                output, parts, JobProgress(history=result.search.history).to_json(), None
            )
            self._records.finish(job_id, output, seconds=sum(result.timings.values()))
        return self.job(job_id)

    def job(self, job_id: str) -> Job:
        """A job as it is now."""
        for job in self._runner.jobs(self._owner, id=str(job_id)):
            return job
        raise NotFound("That run is not in this browser's workspace. It may have been deleted.")

    def jobs(self, scenario_id: str | None = None, kind: str | None = None) -> list[Job]:
        """Jobs, the newest first."""
        return self._runner.jobs(self._owner, scenario=scenario_id, kind=kind)

    def runs(self, scenario_id: str | None = None) -> list[Job]:
        """Solves that have ended with a result, the newest first."""
        return [job for job in self.jobs(scenario_id, "solve") if job.output_id and not job.active]

    def latest(self, scenario_id: str, kind: str = "solve", *, with_output: bool = False) -> Job | None:
        """A scenario's newest job of a kind; with `with_output`, the newest that has something to show."""
        for limit in (1, -1):
            for job in self._runner.jobs(self._owner, limit, scenario=str(scenario_id), kind=kind):
                if job.output_id or not with_output:
                    return job
        return None

    def stop(self, job_id: str) -> None:
        """Cancel a waiting job, or end a running one with the best that it has."""
        self._runner.stop(self.job(job_id).id)

    def resume(self, job_id: str) -> Job:
        """Run a job again, from its checkpoints if it has any."""
        job = self.job(job_id)
        return self.submit(job.kind, job.scenario_id, job.params, study=job.study, title=job.title)

    def delete_job(self, job_id: str) -> None:
        """Forget a job, stopping it if need be."""
        self.stop(job_id)
        with self._database.writing():
            self._records.delete(job_id)

    def share(self, scenario_id: str, job_id: str | None = None) -> str:
        """The path of a link that opens a copy of the scenario as it is now, with its latest runs."""
        scenario = self._read(scenario_id)
        jobs = [job for job in self.jobs(scenario.id) if job.output_id and not job.active]
        latest = {job.kind: job for job in reversed(jobs)}
        if job_id is not None and not (chosen := self.job(job_id)).active:
            latest[chosen.kind] = chosen
        token = secrets.token_urlsafe(24)
        self._link(token)._adopt(scenario, scenario.name, list(latest.values()))
        return f"/s/{token}"

    def open_link(self, token: str) -> Scenario:
        """Copy what a link holds into this workspace, and open it."""
        link = self._link(token)
        for scenario in link.scenarios():
            return self._adopt(scenario, scenario.name, link.jobs()[::-1])
        raise NotFound("This link opens nothing here. It may be incomplete, or have been pruned.")

    def _link(self, token: str) -> Workspace:
        return Workspace(self._runner, LINK_PREFIX + owner_of(token))

    def _adopt(self, source: Scenario, name: str, jobs: list[Job]) -> Scenario:
        with self._database.writing():
            copy = self._insert(source.study_hash, name)
            for job in jobs:
                self._records.copy(job.id, self._owner, copy.id)
        return copy
