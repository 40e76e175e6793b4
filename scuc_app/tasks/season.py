"""A sweep over the days of a weather file."""

from typing import Any

from scuc_app.experiments.task import conduct, weather_of
from scuc_app.jobs.task import Task
from scuc_core.experiments import season


def run(task: Task) -> dict[str, Any]:
    """Parameters: the weather, `first`, `days` and `every`."""
    chosen = {name: task.params[name] for name in ("first", "days", "every")}
    return conduct(task, lambda runner: season(task.study, weather_of(task), **chosen, runner=runner))
