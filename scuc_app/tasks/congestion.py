"""Congestion management."""

from typing import Any

from scuc_app.experiments.task import conduct
from scuc_app.jobs.task import Task
from scuc_core.experiments import congestion
from scuc_core.study import Outage


def run(task: Task) -> dict[str, Any]:
    """Parameters: `outages`, `file` with a plan or None, `operation_cost`, `price` and `keep_commitment`."""
    outages = [Outage.parse(outage) for outage in task.params["outages"]]
    plan = task.attachment(task.params["file"]) if task.params["file"] else None
    chosen = {name: task.params[name] for name in ("operation_cost", "price", "keep_commitment")}
    return conduct(task, lambda runner: congestion(task.study, outages, plan=plan, **chosen, runner=runner))
