"""Consecutive days."""

from typing import Any

from scuc_app.experiments.task import conduct, weather_of
from scuc_app.jobs.task import Task
from scuc_core.experiments import consecutive_days


def run(task: Task) -> dict[str, Any]:
    """Parameters: the weather, `first` and `days`."""
    chosen = {name: task.params[name] for name in ("first", "days")}
    return conduct(
        task, lambda runner: consecutive_days(task.study, weather=weather_of(task), **chosen, runner=runner)
    )
