"""Runs every check, and words the verdict."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from scuc_core.results.schedule import Schedule
from scuc_core.results.verdict import Verdict
from scuc_core.study import Study
from scuc_core.verify import limits
from scuc_core.verify.breakers import Switching, check_breakers, check_closing_angles
from scuc_core.verify.costs import check_claims, totals
from scuc_core.verify.findings import Findings
from scuc_core.verify.heat import Ratings
from scuc_core.verify.power_flow import solve_all
from scuc_core.verify.snapshots import Snapshots
from scuc_core.verify.sources import Commitment, check_sources
from scuc_core.verify.states import Losses, check_completeness, check_responses, unknown_states
from scuc_core.verify.system import System

_AGAINST = {
    "ac": "an AC power flow",
    "dc": "a DC power flow (no losses, voltages or reactive power)",
    "none": "the system's balance alone (the study ignores the network)",
}


def check(study: Study, schedule: Schedule, claimed: Mapping[str, Any] | None = None) -> Verdict:
    """Check a schedule from its study alone. `claimed` is a summary, whose figures are worked out again."""
    system, found = System(study), Findings(study.hours)
    for problem in (*_malformed(system, schedule), *unknown_states(system, schedule)):
        found.fail("form", problem)
    if found.margins:
        return _verdict(found, study, "its study")
    schedule = replace(
        schedule,
        on=schedule.on > 0.5,
        closed=schedule.closed > 0.5,
        states=tuple(replace(state, closed=state.closed > 0.5) for state in schedule.states),
    )
    units, switching = Commitment.of(system, schedule), Switching.of(system, schedule)
    losses, ratings = Losses.of(system, schedule), Ratings.of(system)
    snapshots = Snapshots.of(system, schedule, losses.sources)
    states = snapshots[study.hours :]

    check_sources(found, system, schedule, units)
    check_breakers(found, system, schedule, switching)
    check_completeness(found, system, schedule, switching)
    check_responses(found, schedule, states, losses)
    limits.check_shedding(found, snapshots)
    if study.settings.network == "none":
        limits.check_system_balance(found, snapshots)
        current_mva = np.zeros(snapshots.closed.shape)
    else:
        flows = solve_all(found, snapshots, ratings, losses.is_listed)
        limits.check_flows(found, snapshots, flows, ratings)
        check_closing_angles(found, snapshots, flows, switching)
        current_mva = np.where(flows.solved, flows.current_mva, snapshots.current_mva)
    hottest_c = limits.check_temperatures(found, snapshots, current_mva, ratings)
    if study.settings.network != "none":
        limits.check_reported(found, schedule, snapshots, flows)
    figures = totals(schedule, units, switching, states, losses) | {"max_temperature_c": hottest_c}
    check_claims(found, claimed or {}, figures)

    against = _AGAINST[study.settings.network]
    if len(ratings.rows) and study.settings.network != "none":
        against += " and the IEEE 738 heat balance"
    against += f" in {_count(study.hours, 'hour')}"
    return _verdict(
        found, study, against + f" and {_count(len(states), 'state')} after a loss" * bool(len(states))
    )


def _malformed(system: System, schedule: Schedule) -> Iterator[str]:
    rows = {
        "on p_mw q_mvar reserve_up_mw reserve_down_mw": len(system.sources),
        "closed flow_mw flow_mvar current_mva": len(system.branches),
        "vm_pu va_deg shed_mw": len(system.buses),
    }
    for names, count in rows.items():
        for name in names.split():
            arrays: list[tuple[np.ndarray, tuple[int, ...], str]]
            arrays = [(getattr(schedule, name), (count, system.study.hours), "the schedule")]
            arrays += [
                (getattr(s, name), (count,), f"state '{s.name}'") for s in schedule.states if hasattr(s, name)
            ]
            if wrong := [owner for array, shape, owner in arrays if np.shape(array) != shape]:
                yield f"{name} of {wrong[0]} has the wrong size for the study"
            elif not (np.abs(np.column_stack([array for array, _, _ in arrays])) < 1e15).all():
                yield f"{name} has a value that is not a number, or is absurdly large"


def _verdict(found: Findings, study: Study, against: str) -> Verdict:
    messages = found.messages
    errors = [message for message in messages if message.level == "error"]
    if errors:
        more = f" {_count(len(errors) - 1, 'other check')} failed too." * (len(errors) > 1)
        headline = f"Not verified against {against}. {errors[0].text}{more}"
    else:
        headline = f"Verified against {against}: every limit holds."
        if found.caveat:
            headline = f"{headline[:-1]}, but {found.caveat}."
    return Verdict(study.settings.network, headline, found.margins, messages)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
