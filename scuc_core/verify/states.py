"""Contingency and breaker states: that none is missing, and that each stays within what was bought."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from scuc_core.results.schedule import Schedule
from scuc_core.study import Contingency
from scuc_core.study.security import contingencies
from scuc_core.verify.breakers import Switching
from scuc_core.verify.findings import POWER_MW, Findings, Rule
from scuc_core.verify.snapshots import Snapshots
from scuc_core.verify.system import System

_MOST_ISLANDING_NAMED = 20


@dataclass(frozen=True)
class Losses:
    """What each of a schedule's states takes away. Columns are states."""

    sources: np.ndarray
    branches: np.ndarray
    is_breaker: np.ndarray
    is_listed: np.ndarray
    """A breaker state, or one of a contingency that the study names."""

    @classmethod
    def of(cls, system: System, schedule: Schedule) -> Losses:
        """For states that `unknown_states` has no word against."""
        states, events = schedule.states, {event.name: event for event in contingencies(system.study)}
        sources = np.zeros((len(system.sources), len(states)), dtype=bool)
        branches = np.zeros((len(system.branches), len(states)), dtype=bool)
        for at, state in enumerate(states):
            if state.kind == "breaker":
                branches[system.branch_row[state.name], at] = True
            else:
                lost_sources, lost_branches = _rows(system, events[state.name])
                sources[lost_sources, at] = branches[lost_branches, at] = True
        is_breaker = np.array([state.kind == "breaker" for state in states], dtype=bool)
        listed = {event.name for event in system.study.contingencies}
        return cls(
            sources, branches, is_breaker, is_breaker | np.array([s.name in listed for s in states], bool)
        )


def unknown_states(system: System, schedule: Schedule) -> list[str]:
    """What is wrong with the states' labels."""
    known = {
        "contingency": {event.name for event in contingencies(system.study)},
        "breaker": system.branch_row,
    }
    problems = []
    for (kind, name, hour), count in Counter((s.kind, s.name, s.hour) for s in schedule.states).items():
        if name not in known.get(kind, ()) or not 1 <= hour <= system.study.hours:
            problems.append(f"the study has no {kind} '{name}' in hour {hour}")
        elif count > 1:
            problems.append(f"{kind} '{name}' has {count} states in hour {hour}")
    return problems


def check_completeness(found: Findings, system: System, schedule: Schedule, switching: Switching) -> None:
    """That every loss which can happen has its state."""
    study, networked = system.study, system.settings.network != "none"
    present: dict[tuple[str, str], np.ndarray] = defaultdict(lambda: np.zeros(study.hours, dtype=bool))
    for state in schedule.states:
        present[state.kind, state.name][state.hour - 1] = True
    cuts = _cuts(system) if system.settings.security == "n-1" and networked else {}
    listed, islanding = {event.name for event in study.contingencies}, {}
    for event in contingencies(study):
        sources, branches = _rows(system, event)
        needed = schedule.on[sources].any(axis=0) | (schedule.closed[branches].any(axis=0) & networked)
        if event.name not in listed and branches and branches[0] in cuts:
            cut_off = cuts[branches[0]] & needed
            needed &= ~cut_off.any(axis=0)
            if cut_off.any():
                islanding[event.branches[0]] = cut_off
        missing = needed & ~present["contingency", event.name]
        found.never("states", "the schedule has no state for contingency '{element}'", [event.name], missing)
    for row in np.flatnonzero((switching.failure_probability[:, 0] > 0) & networked):
        missing = schedule.closed[row] & ~present["breaker", system.branches[row]]
        text = "the schedule has no state for a failure of the breaker of {element}"
        found.never("states", text, [system.branches[row]], missing)
    _report_islanding(found, system, schedule, islanding)


def check_responses(found: Findings, schedule: Schedule, states: Snapshots, losses: Losses) -> None:
    """That each state redispatches and switches only as it may."""
    system, hour, when = states.system, states.hour, states.when
    before, units = schedule.p_mw[:, hour], system.units
    most, least = np.maximum(before, 0.0), np.minimum(before, 0.0)
    most[units] = (before + schedule.reserve_up_mw[:, hour])[units]
    least[units] = np.minimum(before - schedule.reserve_down_mw[:, hour], 0.0)[units]
    rule = Rule("redispatch", "MW", "{element} gives {value}, but can reach only {limit}", POWER_MW)
    found.at_most(rule, system.sources, states.p_mw, most * states.on, when=when)
    found.at_least(rule, system.sources, states.p_mw, least * states.on, when=when)

    free = system.switchable & system.branch_available[:, hour] & ~losses.branches & ~losses.is_breaker
    differs = states.closed != (schedule.closed[:, hour] & ~losses.branches)
    wrong = differs & ~(free & system.settings.corrective_switching)
    text = "{element} is not in the position that the loss leaves it in"
    found.never("corrective switching", text, system.branches, wrong, when=when)


def _rows(system: System, event: Contingency) -> tuple[list[int], list[int]]:
    return [system.source_row[name] for name in event.units], [system.branch_row[n] for n in event.branches]


def _cuts(system: System) -> dict[int, np.ndarray]:
    """For each branch whose loss splits the fullest network: the buses on the smaller side, by hour."""
    cuts: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(system.load_mw.shape, dtype=bool))
    hours_of = defaultdict(list)
    for hour, closed in enumerate(system.closable.T):
        hours_of[closed.tobytes()].append(hour)
    for hours in hours_of.values():
        closed = system.closable[:, hours[0]]
        for rows in np.array_split(np.flatnonzero(closed), 1 + len(closed) // 200):
            without = closed[:, None] & (np.arange(len(closed))[:, None] != rows)
            for row, island in zip(rows, system.islands(without).T, strict=True):
                one, other = island[system.from_bus[row]], island[system.to_bus[row]]
                if one != other:
                    cuts[row][:, hours] = min(island == other, island == one, key=np.sum)[:, None]
    return dict(cuts)


def _report_islanding(
    found: Findings, system: System, schedule: Schedule, islanding: dict[str, np.ndarray]
) -> None:
    if not islanding:
        return
    output = system.total_at(system.source_bus, schedule.p_mw)
    sizes = {
        name: [max((mw * cut_off).sum(axis=0).max(), 0.0) for mw in (system.load_mw, output)]
        for name, cut_off in islanding.items()
    }
    largest = sorted(sizes, key=lambda name: -max(sizes[name]))[:_MOST_ISLANDING_NAMED]
    parts = [
        f"{n} (up to {sizes[n][0]:,.1f} MW of load, {sizes[n][1]:,.1f} MW of generation)" for n in largest
    ]
    if len(sizes) > len(largest):
        parts.append(f"and {len(sizes) - len(largest)} that cut off less")
    which = "1 islanding branch" if len(sizes) == 1 else f"{len(sizes)} islanding branches"
    text = f"N-1 leaves out {which}, whose loss cuts off part of the network: {'; '.join(parts)}."
    found.note("warning", text, element=largest[0])
