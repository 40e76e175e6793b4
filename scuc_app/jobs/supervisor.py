"""The thread that hands jobs to workers, watches them, and records how they end."""

from __future__ import annotations

import logging
import multiprocessing
import threading
import time
from contextlib import suppress
from multiprocessing.connection import wait

from scuc_app.config import Limits
from scuc_app.errors import StorageError
from scuc_app.jobs.job import State
from scuc_app.jobs.pool import Pool, Worker
from scuc_app.jobs.queue import Entry, Queue
from scuc_app.jobs.task import Order
from scuc_app.jobs.worker import STOP, Ending
from scuc_app.store import files
from scuc_app.store.database import new_id
from scuc_app.store.jobs import INTERRUPTED
from scuc_app.store.store import Store

_WATCH_SECONDS = 0.5
_RETRY_SECONDS = 3.0
_MOST_FAILED_STARTS = 3
_STARTS_OFFERED = 2
"""The last solve may have been stopped before it had a schedule, or have had none to find."""
_UNSAVED = " The server's disk may be full: this run is not saved yet, and would be lost in a restart."

log = logging.getLogger(__name__)


class Supervisor(threading.Thread):
    """Holds `lock` whenever it changes the queue, and never while it waits for a disk or a process."""

    def __init__(self, store: Store, limits: Limits, task_packages: tuple[str, ...]) -> None:
        super().__init__(name="scuc-jobs", daemon=True)
        self.queue, self.pool, self.lock = Queue(limits), Pool(limits, task_packages), threading.RLock()
        self._store, self._limits = store, limits
        self._alarm, self._bell = multiprocessing.Pipe(duplex=False)
        self._rung = self._closing = False
        self._next_watch = self._next_record = 0.0

    def wake(self) -> None:
        """Have the queue looked at now."""
        with self.lock:
            if not self._rung:
                self._rung = True
                self._bell.send_bytes(b"!")

    def close(self) -> None:
        """End the workers, keeping what their jobs have published."""
        self._closing = True
        self.wake()
        self.join()

    def run(self) -> None:
        """Until closed. One job's trouble must not stop the others."""
        while not self._closing:
            try:
                self._step()
            except Exception:
                log.exception("The job runner hit a fault")
                time.sleep(_WATCH_SECONDS)
        for worker in list(self.pool.workers):
            self.pool.remove(worker)
        for entry in self._having("queued", "running"):
            self._end(entry, "interrupted", INTERRUPTED)
        self._record()

    def _step(self) -> None:
        self._stop_jobs()
        if time.monotonic() >= self._next_record:
            self._record()
        self._dispatch()
        self.pool.replenish()
        ready = wait([self._alarm, *(worker.connection for worker in self.pool.workers)], _WATCH_SECONDS)
        if self._alarm in ready:
            with self.lock:
                self._alarm.recv_bytes()
                self._rung = False
        for worker in [worker for worker in self.pool.workers if worker.connection in ready]:
            self._receive(worker)
        if time.monotonic() >= self._next_watch:
            self._watch()
            self._next_watch = time.monotonic() + _WATCH_SECONDS

    def _having(self, *states: State) -> list[Entry]:
        with self.lock:
            return self.queue.having(*states)

    def _dispatch(self) -> None:
        while True:
            with self.lock:
                waiting = self.queue.startable()
                worker = self.pool.idle(waiting[0].long) if waiting else None
                if worker is None:
                    break
                entry = waiting[0]
                self.queue.start(entry)
            try:
                order = self._order(entry)
            except Exception:
                log.exception("Job %s cannot be read", entry.id)
                self._end(entry, "failed", "The job's inputs could not be read from the server's disk.")
                continue
            worker.entry, worker.told_to_stop = entry, False
            worker.send(order)
            log.info("Job %s (%s) started on worker %d", entry.id, entry.kind, worker.pid)
        self.pool.make_room(bool(waiting))
        if self.pool.failed_starts >= _MOST_FAILED_STARTS and not any(w.ready for w in self.pool.workers):
            for entry in waiting:
                self._end(entry, "failed", "The server cannot start its solver. Its log has details.")

    def _order(self, entry: Entry) -> Order:
        store = self._store
        earlier = store.jobs.last_solves(entry.scenario_id, _STARTS_OFFERED)
        return Order(
            module=entry.module,
            study=store.content.packed_study(entry.study_hash),
            params=entry.params,
            earlier=tuple(part for output in earlier if (part := store.content.part(output, "result"))),
            data_dir=store.folder,
            folder=files.checkpoints(store.folder, entry.owner, entry.key),
        )

    def _receive(self, worker: Worker) -> None:
        try:
            kind, value = worker.connection.recv()
        except (EOFError, OSError):
            if not self._closing:
                self._abort(worker, "failed", "The solver's process ended unexpectedly. Run the job again.")
                log.warning("Worker %d died with status %s", worker.pid, worker.process.exitcode)
            return
        entry = worker.entry
        if kind == "ready":
            worker.ready, self.pool.failed_starts = True, 0
            log.info("Worker %d is ready", worker.pid)
        elif entry and kind == "progress":
            entry.progress = entry.progress.then(value)
        elif entry and kind == "outputs":
            with self.lock:
                entry.parts, entry.output_id = value, new_id() if value else None
        elif entry and kind == "ended":
            worker.entry, worker.idle_since = None, time.monotonic()
            self._conclude(entry, value)

    def _conclude(self, entry: Entry, ending: Ending) -> None:
        if ending.trace:
            log.error("Job %s hit a fault:\n%s", entry.id, ending.trace)
        with self.lock:
            if ending.parts:
                entry.parts, entry.output_id, entry.reusable = ending.parts, new_id(), ending.reusable
            if ending.error:
                self._end(entry, "failed", ending.error)
            elif ending.stopped:
                self._end(entry, "stopped", entry.message)
            else:
                self._end(entry, "done", "")

    def _stop_jobs(self) -> None:
        with self.lock:
            for entry in self.queue.having("queued"):
                if entry.stop_asked:
                    if twin := self.queue.twin(entry):
                        entry.parts, entry.progress = twin.parts, twin.progress
                        entry.output_id = new_id() if twin.parts else None
                    self._end(entry, "stopped", entry.message)
        for worker in list(self.pool.workers):
            if (held := worker.entry) and held.stop_asked:
                if held.forced or time.monotonic() - held.stop_asked > self._limits.stop_seconds:
                    self._abort(worker, "stopped", f"{held.message} It was ended without its final check.")
                elif not worker.told_to_stop:
                    worker.told_to_stop = True
                    worker.send(STOP)

    def _watch(self) -> None:
        limits = self._limits
        for worker in list(self.pool.workers):
            if (entry := worker.entry) is None:
                continue
            minutes = limits.solve_minutes if entry.kind == "solve" else limits.experiment_minutes
            entry.long |= entry.seconds > limits.quick_seconds
            if worker.memory_gb() > limits.memory_gb:
                advice = "Try fewer hours, contingencies or switchable lines."
                self._abort(
                    worker, "failed", f"The job passed the limit of {limits.memory_gb:g} GB. {advice}"
                )
            elif entry.seconds > minutes * 60 and not entry.stop_asked:
                entry.message = f"Stopped at the server's time limit of {minutes:g} minutes."
                entry.stop_asked = time.monotonic()
        self.pool.retire_idle()

    def _abort(self, worker: Worker, state: State, message: str) -> None:
        self.pool.remove(worker)
        if worker.entry:
            self._end(worker.entry, state, message)

    def _end(self, entry: Entry, state: State, message: str) -> None:
        with self.lock:
            entry.state, entry.message, entry.ended = state, message, time.monotonic()
        log.info("Job %s %s after %.1f s. %s", entry.id, state, entry.seconds, message)

    def _record(self) -> None:
        """Write ended jobs. If the disk is full they stay on show from memory, and are tried again."""
        store = self._store
        for entry in self._having("done", "stopped", "failed", "interrupted"):
            twins = [other for other in self._having("queued") if entry.reusable and other.key == entry.key]
            message = entry.message.removesuffix(_UNSAVED)
            with suppress(StorageError):
                with store.database.writing():
                    if entry.output_id:
                        key = entry.key if entry.reusable else None
                        store.content.put_output(entry.output_id, entry.parts, entry.progress.to_json(), key)
                    store.jobs.finish(
                        entry.id, entry.output_id, entry.state, message=message, seconds=entry.seconds
                    )
                    for twin in twins:
                        store.jobs.finish(twin.id, entry.output_id, reused=True)
                with self.lock:
                    for written in (entry, *twins):
                        del self.queue.entries[written.id]
                continue
            entry.message = message + _UNSAVED
            self._next_record = time.monotonic() + _RETRY_SECONDS
