"""The record of jobs."""

from __future__ import annotations

import json
import sqlite3
import time
from typing import Any

from scuc_app.store.database import Database, new_id

INTERRUPTED = "The server stopped before this job ended. Run it again to carry on."


class JobRecords:
    """Reads, and statements for the caller's transaction."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def select(self, owner: str, limit: int = -1, **equal: str | None) -> list[sqlite3.Row]:
        """A workspace's jobs, the newest first, filtered on the columns that are given."""
        wanted = {column: str(value) for column, value in equal.items() if value is not None}
        return self._database.rows(
            f"""SELECT jobs.*, outputs.progress FROM jobs
                JOIN scenarios ON scenarios.id = jobs.scenario LEFT JOIN outputs ON outputs.id = jobs.output
                WHERE jobs.workspace = ? AND scenarios.deleted IS NULL
                {"".join(f" AND jobs.{column} = ?" for column in wanted)}
                ORDER BY jobs.rowid DESC LIMIT ?""",
            *(owner, *wanted.values(), limit),
        )

    def insert(
        self, owner: str, scenario_id: str | None, kind: str, title: str, digest: str, params: dict[str, Any]
    ) -> str:
        """Record a waiting job. Returns its id."""
        identifier = new_id()
        self._database.rows(
            """INSERT INTO jobs (id, workspace, scenario, kind, title, study, params, state, created)
               VALUES (?, ?, ?, ?, ?, ?, ?, 'queued', ?)""",
            *(identifier, owner, scenario_id, kind, title, digest, json.dumps(params), time.time()),
        )
        return identifier

    def finish(
        self,
        job_id: str,
        output: str | None,
        state: str = "done",
        *,
        message: str = "",
        seconds: float = 0.0,
        reused: bool = False,
    ) -> None:
        """Record how a job ended."""
        self._database.rows(
            "UPDATE jobs SET output = ?, state = ?, message = ?, seconds = ?, reused = ? WHERE id = ?",
            *(output, state, message, seconds, reused, job_id),
        )

    def copy(self, job_id: str, owner: str, scenario_id: str) -> None:
        """Give another scenario a finished job. The outputs themselves are shared."""
        self._database.rows(
            """INSERT INTO jobs
               SELECT ?, ?, ?, kind, title, study, params, state, message, output, reused, ?, seconds
               FROM jobs WHERE id = ?""",
            *(new_id(), owner, scenario_id, time.time(), job_id),
        )

    def delete(self, job_id: str) -> None:
        """Forget a job. Pruning frees its outputs."""
        self._database.rows("DELETE FROM jobs WHERE id = ?", job_id)

    def last_solves(self, scenario_id: str | None, count: int) -> list[str]:
        """The outputs of a scenario's latest solves, the newest first."""
        rows = self._database.rows(
            """SELECT output FROM jobs WHERE scenario = ? AND kind = 'solve' AND output NOT NULL
               ORDER BY rowid DESC LIMIT ?""",
            *(scenario_id, count),
        )
        return [row["output"] for row in rows]

    def mark_interrupted(self) -> None:
        """Close the jobs that an earlier server left open."""
        self._database.rows(
            "UPDATE jobs SET state = 'interrupted', message = ? WHERE state = 'queued'", INTERRUPTED
        )
