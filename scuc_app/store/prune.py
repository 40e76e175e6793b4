"""Remove old runs. This is safe while a server is using the folder."""

from __future__ import annotations

import shutil
import time
from dataclasses import dataclass

from scuc_app.store.database import Database
from scuc_app.store.files import ATTACHMENTS, CHECKPOINTS

LINK_PREFIX = "link:"
"""A shared link is a workspace that no browser owns, holding the scenario and run that were shared."""
SERVER = "server"
"""The workspace in which the server solves the demo."""

_ACTIVE = "state = 'queued'"


@dataclass(frozen=True)
class Pruned:
    """How much was removed."""

    runs: int
    scenarios: int


def prune(database: Database, days: float, everything: bool = False) -> Pruned:
    """Remove runs and deleted scenarios older than `days`; with `everything`, links and idle scenarios."""
    cutoff = time.time() - days * 86_400

    def count(table: str) -> int:
        return database.rows(f"SELECT count(*) FROM {table}")[0][0]

    with database.writing():
        before = Pruned(count("jobs"), count("scenarios"))
        database.rows(
            f"""DELETE FROM jobs WHERE created < ? AND NOT {_ACTIVE} AND (? OR workspace NOT LIKE ?)
                AND rowid IS NOT (SELECT max(rowid) FROM jobs WHERE workspace = ?)""",
            *(cutoff, everything, LINK_PREFIX + "%", SERVER),
        )
        database.rows(
            f"""DELETE FROM scenarios WHERE (
                    deleted < ?
                    OR ? AND updated < ? AND NOT EXISTS (SELECT 1 FROM jobs WHERE scenario = scenarios.id)
                ) AND NOT EXISTS (SELECT 1 FROM jobs WHERE scenario = scenarios.id AND {_ACTIVE})""",
            *(cutoff, everything, cutoff),
        )
        database.rows("DELETE FROM outputs WHERE NOT EXISTS (SELECT 1 FROM jobs WHERE output = outputs.id)")
        database.rows(
            "DELETE FROM studies WHERE hash NOT IN (SELECT study FROM steps UNION SELECT study FROM jobs)"
        )
        pruned = Pruned(before.runs - count("jobs"), before.scenarios - count("scenarios"))
        busy = database.row(f"SELECT 1 FROM jobs WHERE {_ACTIVE}")

    # A job may read files from any time, so they stay while one is waiting or running.
    if not busy:
        for folder in (*database.folder.glob(f"{ATTACHMENTS}/*"), *database.folder.glob(f"{CHECKPOINTS}/*")):
            if max(path.stat().st_mtime for path in (folder, *folder.rglob("*"))) < cutoff:
                shutil.rmtree(folder, ignore_errors=True)
    database.compact()
    return pruned
