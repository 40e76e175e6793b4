"""How a server is set up."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

MAX_UPLOAD_BYTES = 64 * 2**20
MAX_REQUEST_BYTES = MAX_UPLOAD_BYTES * 3 // 2
"""An upload travels as base64, beside the rest of its callback's inputs."""

DEFAULT_WORKERS = min(max(os.cpu_count() or 2, 2), 4)


@dataclass(frozen=True)
class Limits:
    """What the job queue allows."""

    workers: int = DEFAULT_WORKERS
    """Warm processes at normal priority."""
    solve_minutes: float = 15
    experiment_minutes: float = 240
    memory_gb: float = 6
    """For one job, with any processes that it starts."""
    jobs: int = 200
    """Waiting and running, over all workspaces."""
    jobs_per_workspace: int = 8
    long_jobs_per_workspace: int = 2
    quick_seconds: float = 30
    """After this, a job that looked small counts as long."""
    stop_seconds: float = 120
    """How long a stopped job may take to repair and check its schedule."""

    @property
    def long_jobs(self) -> int:
        """How many experiments and large solves may run at once."""
        return max(self.workers, 4)


def data_folder(chosen: Path | None) -> Path:
    """The folder that the user chose, or their data folder."""
    from platformdirs import user_data_path

    return (chosen or user_data_path("scuc-explorer", appauthor=False)).expanduser().resolve()


@cache
def release() -> str:
    """The installed version."""
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version("scuc-explorer")
    except PackageNotFoundError:
        return "source"
