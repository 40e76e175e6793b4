"""A solve from start to finish: build, search, polish, price, repair, check, explain."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from scuc_core.errors import InputError
from scuc_core.explain import check_inputs, explain
from scuc_core.results.outcome import Search
from scuc_core.results.progress import Progress
from scuc_core.results.result import Result
from scuc_core.solving.extract import to_schedule
from scuc_core.solving.failure import explain_failure, explain_search
from scuc_core.solving.formulation import Solution
from scuc_core.solving.labels import label_contingencies, label_unmet
from scuc_core.solving.repair.schedule import repair
from scuc_core.solving.search import Searcher
from scuc_core.solving.tracker import Tracker
from scuc_core.study import Study
from scuc_core.verify import check


def solve(
    study: Study,
    *,
    switchable: str | Iterable[str] | None = None,
    start: Result | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
    **settings: Any,
) -> Result:
    """Schedule a study, then repair and check the schedule.

    Any field of `Settings` can be passed by name, and `switchable` ('all', or branch names) says which
    lines may switch. `start` is an earlier result to search from; if its commitment and topology are
    still possible, the new objective is no higher than theirs. `progress` is called at each step. Once
    `stop` returns True, the search ends and its best schedule is finished and returned.

    Raises `InputError` if the inputs contradict each other.
    """
    if start is not None and not isinstance(start, Result):
        raise InputError(f"start must be the Result of an earlier solve, not a {type(start).__name__}")
    study = study.with_settings(switchable, **settings)
    timings: dict[str, float] = {}

    def preview(solution: Solution, search: Search) -> Result:
        return Result(study, search, to_schedule(solution))

    tracker = Tracker(study.settings, progress, stop, preview)

    @contextmanager
    def stage(key: str, words: str) -> Iterator[None]:
        began = time.perf_counter()
        tracker.stage(words)
        yield
        timings[key] = timings.get(key, 0.0) + time.perf_counter() - began

    with stage("build", "Building the model"):
        check_inputs(study)
        searcher = Searcher(study, tracker)
    with stage("search", "Searching"):
        searcher.search(start)
    solution, search, timed_out = tracker.best, tracker.search(), not tracker.seconds_left
    if solution is None:
        with stage("explain", "Finding the cause"):
            messages = explain_failure(searcher, search)
        return Result(study, search, messages=messages, timings=timings)
    with stage("prices", "Working out prices"):
        prices, binding = searcher.prices(solution)
    with stage("labels", "Classifying contingencies"):
        search = replace(search, labels=label_contingencies(searcher, solution))
    report = None
    with stage("repair", "Repairing" if study.settings.repair else "Reading the schedule"):
        schedule = to_schedule(solution)
        if study.settings.repair:
            schedule, report = repair(solution, schedule, binding, start)
    with stage("check", "Checking"):
        search = replace(search, labels=search.labels | label_unmet(schedule))
        result = Result(study, search, schedule, prices, report)
        verdict = check(study, schedule, result.summary)
        messages = (*explain_search(study, search, timed_out), *explain(result))
    order = ("error", "warning", "info")
    messages = tuple(sorted(messages, key=lambda message: order.index(message.level)))
    return replace(result, verdict=verdict, messages=messages, timings=timings)
