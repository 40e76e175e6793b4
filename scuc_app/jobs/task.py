"""What a task is given in its worker."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scuc_app.jobs.job import JobProgress
from scuc_app.store import codec, files
from scuc_app.store.content import unpack_study

if TYPE_CHECKING:
    from scuc_core.results.progress import Progress
    from scuc_core.results.result import Result
    from scuc_core.study import Study

_FIRST_PREVIEW_SECONDS = 1.0
_PREVIEW_SECONDS = 3.0
_QUICK_SECONDS = 10.0


@dataclass(frozen=True)
class Order:
    """A job as it is sent to a worker."""

    module: str
    study: bytes
    params: dict[str, Any]
    earlier: tuple[codec.Part, ...]
    """The scenario's latest results, the newest first."""
    data_dir: Path
    folder: Path


class Task:
    """The inputs of one job, and its line back to the server. Any thread may use it."""

    def __init__(self, order: Order, send: Callable[[str, Any], None], stop: Callable[[], bool]) -> None:
        self.study = unpack_study(order.study)
        self.params = order.params
        self.reusable = True
        """Set to False if a later job with the same inputs should do the work again."""
        self._order, self._send, self._stop, self._began = order, send, stop, time.monotonic()
        self._unshown: Callable[[], Result] | None = None
        self._next_preview = self._began + _FIRST_PREVIEW_SECONDS

    def stop(self) -> bool:
        """Poll this; once it is true, return what there is."""
        self._preview()
        return self._stop()

    @cached_property
    def start(self) -> Result | None:
        """The scenario's latest result that is a schedule for the same system."""
        for previous in map(codec.decode, self._order.earlier):
            if previous.schedule and _system(previous.study) == _system(self.study):
                return previous
        return None

    @property
    def folder(self) -> Path:
        """A place for checkpoints. It is there for the next try, until a job with these inputs is done."""
        self._order.folder.mkdir(parents=True, exist_ok=True)
        return self._order.folder

    def attachment(self, reference: str) -> Path:
        """The file behind what `Workspace.attach` returned."""
        return files.attachment(self._order.data_dir, reference)

    def report(
        self,
        stage: str,
        fraction: float | None = None,
        *,
        objective: float | None = None,
        bound: float | None = None,
        gap: float | None = None,
    ) -> None:
        """Say what is happening."""
        figures = map(_finite, (objective, bound, gap, fraction))
        self._send("progress", JobProgress(stage, time.monotonic() - self._began, *figures))  # type: ignore[arg-type]

    def publish(self, outputs: Mapping[str, Any]) -> None:
        """Show outputs so far, in place of earlier ones. They are kept if the worker dies."""
        self._send("outputs", codec.encode(outputs))

    def follow(self, progress: Progress) -> None:
        """Pass on a solve's progress, with its best schedule as the output `result`."""
        self.report(progress.stage, objective=progress.objective, bound=progress.bound, gap=progress.gap)
        self._unshown = progress.best or self._unshown
        if progress.gap is not None and progress.gap <= self.study.settings.gap:
            # After a quick search, the checked result is about to arrive, and a preview would only delay it.
            self._next_preview = max(self._next_preview, self._began + _QUICK_SECONDS)
        self._preview()

    def _preview(self) -> None:
        """Better schedules come in bursts, and each one shown costs the solver and the browser time."""
        began, build = time.monotonic(), self._unshown
        if build and began >= self._next_preview:
            self._unshown = None
            self.publish({"result": build()})
            self._next_preview = began + max(_PREVIEW_SECONDS, 10 * (time.monotonic() - began))


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _system(study: Study) -> tuple[Any, ...]:
    tables = (study.buses, study.branches, study.units, study.renewables, study.storage)
    return (study.hours, *([row.name for row in table] for table in tables))
