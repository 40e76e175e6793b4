"""The jobs that are waiting or running, and whose turn it is."""

from __future__ import annotations

import time
from dataclasses import dataclass, field
from typing import Any

from scuc_app.config import Limits
from scuc_app.errors import Busy
from scuc_app.jobs.job import JobProgress, State
from scuc_app.store.codec import Part


@dataclass(eq=False)
class Entry:
    """A job from its submission until its end is in the database."""

    id: str
    owner: str
    scenario_id: str | None
    kind: str
    key: str
    """Equal for jobs that would give the same outputs."""
    module: str
    study_hash: str
    params: dict[str, Any]
    long: bool
    """An experiment, a large system, or a job that has already run for long."""
    turn: int = 0
    state: State = "queued"
    message: str = ""
    started: float | None = None
    ended: float | None = None
    stop_asked: float | None = None
    forced: bool = False
    """Whether to end it without waiting for the repair and the check."""
    progress: JobProgress = field(default_factory=JobProgress)
    output_id: str | None = None
    parts: dict[str, Part] = field(default_factory=dict)
    reusable: bool = False

    @property
    def seconds(self) -> float:
        """How long it has run."""
        return 0.0 if self.started is None else (self.ended or time.monotonic()) - self.started


class Queue:
    """Workspaces take turns: everyone's first job goes before anyone's second. Not thread-safe."""

    def __init__(self, limits: Limits) -> None:
        self.entries: dict[str, Entry] = {}
        self._limits = limits
        self._turn = 0
        self._served: set[str] = set()
        """The workspaces that have had this turn. Their next job waits for the next, even if sent later."""

    def having(self, *states: State) -> list[Entry]:
        """Entries in turn order."""
        return sorted((e for e in self.entries.values() if e.state in states), key=lambda e: e.turn)

    def require_room(self, owner: str) -> None:
        """Refuse a job beyond the limits."""
        active = self.having("queued", "running")
        if sum(entry.owner == owner for entry in active) >= self._limits.jobs_per_workspace:
            raise Busy(
                f"You already have {self._limits.jobs_per_workspace} jobs waiting or running. "
                "Wait for one, or stop one."
            )
        if len(active) >= self._limits.jobs:
            raise Busy("The server's queue is full. Try again in a minute.")

    def add(self, entry: Entry) -> None:
        """Give a job the turn after its workspace's last."""
        own = [other.turn + 1 for other in self.having("queued", "running") if other.owner == entry.owner]
        entry.turn = max([self._turn + (entry.owner in self._served), *own])
        self.entries[entry.id] = entry

    def start(self, entry: Entry) -> None:
        """Note that a worker has taken a job."""
        entry.state, entry.started = "running", time.monotonic()
        if entry.turn > self._turn:
            self._turn, self._served = entry.turn, set()
        self._served.add(entry.owner)

    def twin(self, entry: Entry) -> Entry | None:
        """The running job whose outputs a waiting one will share."""
        if entry.state != "queued":
            return None
        return next((e for e in self.having("running") if e.key == entry.key and not e.stop_asked), None)

    def startable(self) -> list[Entry]:
        """Waiting jobs that need only a free worker, in order."""
        running = self.having("running")
        keys = {entry.key for entry in running if not entry.stop_asked}
        in_use = {(entry.owner, entry.key) for entry in running}  # these share a checkpoint folder
        long = [entry.owner for entry in running if entry.long]

        def fits(entry: Entry) -> bool:
            own = long.count(entry.owner)
            room = len(long) < self._limits.long_jobs and own < self._limits.long_jobs_per_workspace
            return (
                (room or not entry.long) and entry.key not in keys and (entry.owner, entry.key) not in in_use
            )

        return [entry for entry in self.having("queued") if fits(entry)]

    def position(self, entry: Entry) -> int:
        """A waiting job's place, from 1, among those that it has to wait for."""
        waiting = self.having("queued") if entry.long else self.startable()
        keys = list(dict.fromkeys(other.key for other in waiting))
        return keys.index(entry.key) + 1 if entry.key in keys else 1
