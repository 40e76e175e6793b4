"""Breakers: positions, operation counts, connectivity and closing angles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scuc_core.results.schedule import Schedule
from scuc_core.verify.findings import ALL_DAY, ANGLE_DEG, Findings, Rule
from scuc_core.verify.snapshots import Flows, Snapshots
from scuc_core.verify.sources import spell_hours
from scuc_core.verify.system import System, column


@dataclass(frozen=True)
class Switching:
    """What the breakers do. Rows are branches."""

    closes: np.ndarray
    opens: np.ndarray
    operations: np.ndarray
    failure_probability: np.ndarray

    @classmethod
    def of(cls, system: System, schedule: Schedule) -> Switching:
        """Follow each breaker, which keeps its position while its branch is out."""
        position = np.hstack([system.initially_closed, schedule.closed])
        for hour, available in enumerate(system.branch_available.T):
            position[~available, hour + 1] = position[~available, hour]
        moves = np.diff(position.astype(int))
        operations = np.count_nonzero(moves, axis=1)[:, None]
        return cls(moves > 0, moves < 0, operations, _failure_probability(system, operations))


def _failure_probability(system: System, today: np.ndarray) -> np.ndarray:
    settings, earlier = system.settings, column(system.breakers, "operations")
    before, after, life = (
        count * (settings.wear_quadratic * count + settings.wear_linear)
        for count in (earlier, earlier + today, column(system.breakers, "rated_operations"))
    )
    if settings.failure_model == "cumulative":
        return np.minimum(after / life, 1.0)
    return np.minimum(
        np.divide(after - before, life - before, out=1.0 * (today > 0), where=life > before), 1.0
    )


def check_breakers(found: Findings, system: System, schedule: Schedule, switching: Switching) -> None:
    """Every rule that needs no power flow."""
    names, breakers, moves = system.branches, system.breakers, switching.closes | switching.opens
    text = "{element} is closed while it is out of service"
    found.never("outage", text, names, schedule.closed & ~system.branch_available)
    found.never(
        "breaker position", "{element} is switched, but may not be", names, moves & ~system.switchable
    )

    left = column(breakers, "rated_operations") - column(breakers, "operations")
    rule = Rule(
        "rated operations", "operations", "the breaker of {element} makes {value}, but has {limit} left"
    )
    where = system.switchable | (switching.operations > 0)
    found.at_most(rule, names, switching.operations, left, where=where, when=ALL_DAY)
    if (cap := system.settings.max_operations) is not None:
        rule = Rule("operation cap", "operations", "the breakers make {value}, above the cap of {limit}")
        found.at_most(rule, [None], switching.operations.sum(), cap, when=ALL_DAY)

    spell = spell_hours(moves, np.inf)
    for state, ends in (("open", switching.closes), ("closed", switching.opens)):
        text = f"{{element}} has been {state} for {{value}}, but must stay so for {{limit}}"
        least = column(breakers, f"min_{state}_hours")
        found.at_least(Rule(f"minimum {state} time", "h", text), names, spell, least, where=ends)

    if names and system.settings.network != "none":
        rule = Rule("connectivity", "islands", "open lines split the network into {value}")
        found.at_most(
            rule, [None], system.count_islands(schedule.closed), system.count_islands(system.closable)
        )


def check_closing_angles(found: Findings, snapshots: Snapshots, flows: Flows, switching: Switching) -> None:
    """The standing angle at each closing, scheduled or corrective."""
    system, hours = snapshots.system, snapshots.system.study.hours
    ends, va_deg, island = (
        (system.from_bus, system.to_bus),
        flows.va_deg[:, :hours],
        snapshots.island[:, :hours],
    )
    angle = va_deg[ends[0]] - va_deg[ends[1]] - column(system.study.branches, "shift_deg")
    angle = np.abs((angle + 180.0) % 360.0 - 180.0 if system.ac else angle)
    angle[island[ends[0]] != island[ends[1]]] = np.nan
    limit = column(system.breakers, "max_closing_angle_deg")
    rule = Rule(
        "closing angle", "degrees", "{element} closes across {value}, above its limit of {limit}", ANGLE_DEG
    )

    has_hour_before = np.roll(system.branch_available, 1, axis=1) & (np.arange(hours) > 0)
    standing = angle if system.settings.closing_angle == "closed" else np.roll(angle, 1, axis=1)
    found.at_most(rule, system.branches, standing, limit, where=switching.closes & has_hour_before)
    corrective = snapshots.closed & ~snapshots.closed[:, snapshots.hour]
    if corrective.any():
        found.at_most(
            rule, system.branches, angle[:, snapshots.hour], limit, where=corrective, when=snapshots.when
        )
