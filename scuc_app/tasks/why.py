"""What each of a result's switching actions saves."""

from __future__ import annotations

from typing import Any

from scuc_app.jobs.task import Task
from scuc_core.experiments import switching_actions
from scuc_core.results.storage import from_bytes


def run(task: Task) -> dict[str, Any]:
    """The parameter `result` refers to the stored result, attached."""
    task.report("Pricing each switching action")
    result = from_bytes(task.attachment(task.params["result"]).read_bytes())
    return {"actions": switching_actions(result, stop=task.stop)}
