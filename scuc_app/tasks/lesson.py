"""Run a lesson and read its answer."""

from __future__ import annotations

import json
from typing import Any

from scuc_app.jobs.task import Task
from scuc_app.teaching.outputs import comparison_outputs
from scuc_core.experiments import Lesson
from scuc_core.experiments.compare import solve_in_turn


def run(task: Task) -> dict[str, Any]:
    """The parameter `lesson` is the lesson as JSON, without its study, which is the job's."""
    lesson = Lesson.parse(json.loads(task.params["lesson"]) | {"study": task.study})
    results = solve_in_turn(lesson.studies(), progress=lambda step: task.report(step.stage), stop=task.stop)
    if task.stop():
        return {}
    answer = lesson.answer(results)
    outputs = comparison_outputs(answer.comparison) | {"right": answer.right, "paragraphs": answer.paragraphs}
    if answer.trip:
        outputs |= {"trip branches": answer.trip.branches, "trip temperatures": answer.trip.temperatures}
    return outputs
