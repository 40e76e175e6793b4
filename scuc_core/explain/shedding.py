"""Where load is shed in normal operation, merged over the hours and buses that share a cause."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from scuc_core.explain import words
from scuc_core.explain.causes import SHED_MW, Cause, Causes
from scuc_core.results.result import Result
from scuc_core.results.schedule import Schedule
from scuc_core.results.verdict import Message

_MOST_MESSAGES = 8


def explain_shedding(result: Result, schedule: Schedule) -> Iterator[Message]:
    """A sentence for each cause, the largest first."""
    shed_hours = np.flatnonzero((schedule.shed_mw > SHED_MW).any(axis=0))
    if not len(shed_hours):
        return
    causes = Causes(result, schedule)
    shed: dict[Cause, np.ndarray] = defaultdict(lambda: np.zeros(schedule.shed_mw.shape))
    details: dict[tuple[Cause, int], str] = {}
    for hour in shed_hours.tolist():
        for bus, cause in causes.in_hour(hour):
            shed[cause][bus, hour] = schedule.shed_mw[bus, hour]
            details[cause, hour] = cause.detail
    ranked = sorted(shed, key=lambda cause: -shed[cause].sum())
    for cause in ranked[:_MOST_MESSAGES]:
        by_hour = shed[cause].sum(axis=0)
        hours, worst = np.flatnonzero(by_hour), int(np.argmax(by_hour))
        buses = shedding_buses(result, shed[cause].sum(axis=1))
        size, detail = words.amount(by_hour[worst]), details[cause, worst]
        if len(hours) > 1:
            size = f"up to {size} ({words.amount(by_hour.sum(), 'MWh')} in all)"
            detail = detail and f"in hour {worst + 1}, {detail}"
        where = words.named("bus", "buses", buses)
        text = f"{words.hours(hours)}: {size} is shed at {where} because {cause.text}"
        text += f" ({detail})" if detail else ""
        yield Message("warning", words.sentence(text), worst + 1, cause.element or buses[0])
    if rest := [shed[cause].sum(axis=0) for cause in ranked[_MOST_MESSAGES:]]:
        by_hour = np.sum(rest, axis=0)
        when = words.hours(np.flatnonzero(by_hour))
        yield Message(
            "warning", f"Another {words.amount(by_hour.sum(), 'MWh')} is shed in {when}, for other causes."
        )


def shedding_buses(result: Result, shed_mw: np.ndarray) -> list[str]:
    """The buses that shed, the largest first."""
    order = np.argsort(-shed_mw, kind="stable")
    return [result.study.buses[row].name for row in order if shed_mw[row] > SHED_MW]
