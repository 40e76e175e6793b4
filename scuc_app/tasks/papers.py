"""The papers' experiments."""

from typing import Any

from scuc_app.experiments.task import conduct
from scuc_app.jobs.task import Task
from scuc_core.experiments import reproduce


def run(task: Task) -> dict[str, Any]:
    """Parameters: `papers` and `large`. The job's study plays no part."""
    papers, large = task.params["papers"], task.params["large"]
    return conduct(task, lambda runner: reproduce(papers, large=large, runner=runner), keep_results=False)
