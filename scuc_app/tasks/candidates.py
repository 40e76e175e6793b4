"""Rank lines by what opening them is likely to save."""

from __future__ import annotations

from typing import Any

import scuc_core
from scuc_app.jobs.task import Task


def run(task: Task) -> dict[str, Any]:
    """The ranking comes from the prices of a schedule in which nothing switches."""
    from scuc_core.solving.candidates import suggest_switchable

    gap = max(task.study.settings.gap, 0.005)
    result = scuc_core.solve(
        task.study,
        switching="off",
        repair=False,
        gap=gap,
        stop=task.stop,
        progress=lambda step: task.report(step.stage),
    )
    if result.schedule is None:
        if task.stop():
            return {}
        raise scuc_core.InputError("No lines can be suggested: there is no schedule with switching off.")
    return {"table": suggest_switchable(result)}
