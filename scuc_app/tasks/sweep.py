"""A sweep over one or two inputs."""

from typing import Any

from scuc_app.experiments.task import conduct
from scuc_app.jobs.task import Task
from scuc_core.experiments import sweep
from scuc_core.experiments.inputs import parse_values


def run(task: Task) -> dict[str, Any]:
    """Parameters: `over`, as pairs of an input and its values, and `against_static`."""
    over = {name: parse_values(values) for name, values in task.params["over"]}
    return conduct(
        task,
        lambda runner: sweep(task.study, over, against_static=task.params["against_static"], runner=runner),
    )
