"""Static against dynamic rating, or the whole ladder."""

from __future__ import annotations

from typing import Any

from scuc_app.jobs.task import Task
from scuc_app.teaching.outputs import comparison_outputs
from scuc_core.experiments import compare


def run(task: Task) -> dict[str, Any]:
    """The parameter is `variants`."""
    comparison = compare(
        task.study,
        task.params["variants"],
        progress=lambda step: task.report(
            step.stage, objective=step.objective, bound=step.bound, gap=step.gap
        ),
        stop=task.stop,
    )
    return comparison_outputs(comparison)
