"""Forecast risk."""

from typing import Any

from scuc_app.experiments.task import conduct
from scuc_app.jobs.task import Task
from scuc_core.experiments import ForecastErrors, forecast_risk


def run(task: Task) -> dict[str, Any]:
    """Parameters: `quantiles`, `samples` and `errors`. A current schedule is replayed as it is."""
    errors = ForecastErrors.parse(task.params["errors"])
    chosen = {name: task.params[name] for name in ("quantiles", "samples")}
    solved = task.start
    subject = (
        solved if solved and solved.study == task.study and solved.search.status == "optimal" else task.study
    )
    return conduct(task, lambda runner: forecast_risk(subject, errors=errors, **chosen, runner=runner))
