"""Solve the scenario."""

from __future__ import annotations

from typing import Any

import scuc_core
from scuc_app.jobs.task import Task


def run(task: Task) -> dict[str, Any]:
    """Start from the scenario's previous schedule, and show each better one as it is found."""
    return {"result": scuc_core.solve(task.study, start=task.start, progress=task.follow, stop=task.stop)}
