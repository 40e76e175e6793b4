"""Running an experiment as a dashboard job."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from scuc_app.jobs.task import Task
from scuc_core.experiments import Report, Runner
from scuc_core.experiments.dates import typical_year

if TYPE_CHECKING:
    from scuc_core.experiments.dates import WeatherSource


def conduct(task: Task, experiment: Callable[[Runner], Report], keep_results: bool = True) -> dict[str, Any]:
    """The report as a job's outputs. It runs in the job's own worker, so that the queue stays fair."""
    runner = Runner(
        workers=0,
        scheduler=os.environ.get("SCUC_SCHEDULER") or None,
        folder=task.folder,
        progress=lambda done, total, words: task.report(
            f"{done} of {total} done. {words}", done / max(total, 1)
        ),
        stop=task.stop,
    )
    report = experiment(runner)
    task.reusable = report.complete
    results = report.results if keep_results else {}
    return {
        "report": {
            "headline": report.headline,
            "warnings": report.warnings,
            "notes": report.notes,
            "tables": list(report.tables),
        },
        **report.tables,
        **{f"result {name}": result for name, result in results.items()},
    }


def weather_of(task: Task) -> WeatherSource | None:
    """The weather that the page's picker chose, unless it is the study's own."""
    from scuc_core.readers.tables import parse_options, read_weather

    if task.params["weather"] == "study":
        return None
    if task.params["weather"] == "typical":
        return typical_year()
    files = [task.attachment(reference) for reference in task.params["files"]]
    return read_weather(files, **parse_options(task.params["read"].split()))
