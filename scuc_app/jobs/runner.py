"""Submitting, reading and stopping jobs, from any thread."""

from __future__ import annotations

import hashlib
import json
import sqlite3
import threading
import time
from contextlib import suppress
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

from scuc_app.config import Limits, release
from scuc_app.errors import NotFound, StorageError
from scuc_app.jobs.job import Job, JobProgress
from scuc_app.jobs.queue import Entry
from scuc_app.jobs.supervisor import Supervisor
from scuc_app.store.database import claim
from scuc_app.store.jobs import INTERRUPTED
from scuc_app.store.scenarios import Scenario
from scuc_app.store.store import Store
from scuc_core.results import outcome
from scuc_core.study import Study

TASKS = ("scuc_app.tasks",)

_LARGE_BUS_HOURS = 1000
_DOUBLE_CLICK_SECONDS = 3.0
_WAIT_STEP_SECONDS = 0.02


class Runner:
    """The jobs of one data folder. Callers check that a job is theirs before they stop it."""

    def __init__(self, store: Store, limits: Limits, task_packages: tuple[str, ...] = TASKS) -> None:
        self.store = store
        self._task_packages = task_packages
        self._claim = claim(store.folder)
        with suppress(StorageError), store.database.writing():  # on a full disk, `_job` tells them apart
            store.jobs.mark_interrupted()
        self._opened = time.time()
        self._submitting = threading.Lock()
        self._supervisor = Supervisor(store, limits, task_packages)
        self._queue, self._lock = self._supervisor.queue, self._supervisor.lock
        self._supervisor.start()

    def close(self) -> None:
        """End the workers and let go of the data folder."""
        self._supervisor.close()
        self.store.database.close()
        self._claim.close()

    def submit(
        self,
        owner: str,
        scenario: Scenario | None,
        kind: str,
        study: Study,
        params: dict[str, Any],
        title: str,
    ) -> str:
        """Queue a job, unless its outputs are stored or the scenario has the same one under way."""
        store, module, scenario_id = self.store, self._module(kind), scenario.id if scenario else None
        # A study that an older release stored keeps its hash, though fields added since would change it.
        digest = scenario.study_hash if scenario and scenario.study == study else study.content_hash()
        inputs = json.dumps([outcome.MODEL_VERSION, release(), kind, digest, params], sort_keys=True)
        key = hashlib.sha256(inputs.encode()).hexdigest()
        with self._submitting:
            with self._lock:
                for other in self._queue.having("queued", "running"):
                    same = (other.owner, other.scenario_id, other.key) == (owner, scenario_id, key)
                    if same and not other.stop_asked:
                        return other.id
            with store.database.writing():
                store.content.put_study(study, digest)
                job_id = store.jobs.insert(owner, scenario_id, kind, title, digest, params)
                if stored := store.content.reusable(key):
                    store.jobs.finish(job_id, stored, reused=True)
                    return job_id
                with self._lock:
                    self._queue.require_room(owner)
            long = kind != "solve" or len(study.buses) * study.hours > _LARGE_BUS_HOURS
            params = json.loads(json.dumps(params))
            with self._lock:
                self._queue.add(Entry(job_id, owner, scenario_id, kind, key, module, digest, params, long))
        self._supervisor.wake()
        return job_id

    def stop(self, job_id: str) -> None:
        """Ask a job to end with what it has. Asked again later, it ends at once."""
        with self._lock:
            entry = self._queue.entries.get(job_id)
            if entry is None or entry.ended:
                return
            if entry.stop_asked:
                entry.forced = time.monotonic() - entry.stop_asked > _DOUBLE_CLICK_SECONDS
            else:
                entry.message, entry.stop_asked = "Stopped on request.", time.monotonic()
        self._supervisor.wake()

    def has_news(self, job_id: str, seen: str | None, seconds: float) -> bool:
        """Whether a job ends within this time, or has other outputs than those `seen`."""
        deadline = time.monotonic() + seconds
        while True:
            with self._lock:
                entry = self._queue.entries.get(job_id)
                if not entry or entry.ended or (self._queue.twin(entry) or entry).output_id != seen:
                    return True
            if time.monotonic() >= deadline:
                return False
            time.sleep(_WAIT_STEP_SECONDS)

    def jobs(self, owner: str, limit: int = -1, **equal: str | None) -> list[Job]:
        """A workspace's jobs, the newest first: the record, with the live state of those under way."""
        # The queue is read first: a job leaves it only once its end is in the record.
        with self._lock:
            live = {e.id: self._live(e) for e in self._queue.entries.values() if e.owner == owner}
        rows = self.store.jobs.select(owner, limit, **equal)
        return [replace(self._job(row), **live.get(row["id"], {})) for row in rows]

    def health(self) -> dict[str, Any]:
        """Counts that say nothing of anyone's work."""
        with self._lock:
            counts = {state: len(self._queue.having(state)) for state in ("queued", "running")}  # type: ignore[arg-type]
            unsaved = any(e.ended and time.monotonic() - e.ended > 2 for e in self._queue.entries.values())
        pool = self._supervisor.pool
        well = self._supervisor.is_alive() and not unsaved and not pool.failed_starts
        ready = sum(worker.ready for worker in list(pool.workers))
        return {"status": "ok" if well else "degraded", "release": release(), "workers": ready, **counts}

    def _module(self, kind: str) -> str:
        for package in self._task_packages:
            if kind.isidentifier() and not kind.startswith("_") and find_spec(f"{package}.{kind}"):
                return f"{package}.{kind}"
        raise NotFound(f"There is no kind of job called '{kind}'.")

    def _job(self, row: sqlite3.Row) -> Job:
        abandoned = row["state"] == "queued" and row["created"] < self._opened
        return Job(
            id=row["id"],
            kind=row["kind"],
            title=row["title"],
            scenario_id=row["scenario"],
            study_hash=row["study"],
            params=json.loads(row["params"]),
            created=row["created"],
            state="interrupted" if abandoned else row["state"],
            message=INTERRUPTED if abandoned else row["message"],
            seconds=row["seconds"],
            reused=bool(row["reused"]),
            progress=JobProgress.from_json(row["progress"]) if row["progress"] else JobProgress(),
            output_id=row["output"],
            _content=self.store.content,
        )

    def _live(self, entry: Entry) -> dict[str, Any]:
        shown = self._queue.twin(entry) or entry
        return {
            "state": shown.state,
            "message": entry.message.strip(),
            "seconds": shown.seconds,
            "progress": replace(shown.progress, seconds=shown.seconds),
            "output_id": shown.output_id,
            "position": self._queue.position(entry) if shown.state == "queued" else None,
            "stopping": bool(entry.stop_asked and not entry.ended),
            "_unsaved": shown.parts,
        }
