"""Trip a line in a solved hour: the new flows, and how long each conductor can bear them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from scuc_core.errors import InputError
from scuc_core.experiments.conductor import minutes_to_limit
from scuc_core.physics.grid import field
from scuc_core.results.result import Result
from scuc_core.results.tables import TEMPERATURE_TOLERANCE_C
from scuc_core.study.base import suggestion

if TYPE_CHECKING:
    from scuc_core.verify.snapshots import Flows, Snapshots

TRIP_COLUMNS = (
    *("branch", "closed", "p_mw_before", "p_mw", "current_a_before", "current_a", "current_mva", "loading"),
    *("temperature_c", "steady_temperature_c", "temperature_limit_c", "minutes_to_limit"),
)
_MINUTES = 60
_BALANCE_MW = 1e-3
_MOST_BALANCING_ROUNDS = 12
_OVERLOADED = 1.005  # the check's tolerance on current


@dataclass(frozen=True, eq=False)
class Trip:
    """The network after a branch trips at the end of an hour, if load and weather hold and nobody acts."""

    branch: str
    hour: int
    headline: str
    harmless: bool
    """Whether no load is lost, no limit on current or temperature is passed, and `notes` has no caution."""
    notes: tuple[str, ...]
    """The physics used, then any island, lost load or limit other than a conductor's."""
    branches: pd.DataFrame
    """A row per branch. `loading` is against the hour's steady rating in the day's weather. `temperature_c`
    is at the moment of the trip. `minutes_to_limit` is infinite for a conductor that settles within its
    limit, and NaN for a branch without a heat balance."""
    buses: pd.DataFrame
    """A row per bus: `vm_pu` (0 where it is dark), and the `lost_mw` of load."""
    sources: pd.DataFrame
    """A row per unit, renewable and store: `p_mw_before` and `p_mw`."""
    temperatures: pd.DataFrame
    """A column per line that has a heat balance, a row per minute after the trip."""


def trip(result: Result, branch: str, hour: int) -> Trip:
    """Run a power flow without the branch, by the study's own physics. Nothing is optimised.

    Sources keep their output and voltage. What an island lacks comes from its running units in proportion
    to their headroom, and then from its loads; a surplus comes off its sources in proportion to output.
    """
    study, schedule, grid, lines = result.study, result.schedule, result._grid, result._lines
    if schedule is None or study.settings.network == "none":
        raise InputError("A line can be tripped only in a schedule that was solved with a network.")
    if branch not in grid.branch_row:
        raise InputError(f"There is no branch '{branch}'.{suggestion(branch, grid.branch_row)}")
    if hour not in range(1, study.hours + 1):
        raise InputError(f"The hour must be one of 1 to {study.hours}, not {hour!r}.")
    at = int(hour) - 1
    if not schedule.closed[grid.branch_row[branch], at]:
        raise InputError(f"Line {branch} is already open in hour {hour}.")
    state, flows = _power_flow(result, grid.branch_row[branch], at)
    current = flows.current_mva[:, 0]
    span, limit = lines.span[:, at], lines.max_temperature_c.ravel()
    amps = current[lines.rows] * lines.conductor_amps_per_mva.ravel()
    trace = [result._replay[:, 60 * (at + 1)]]
    for _ in range(_MINUTES):
        trace.append(span.advance(trace[-1], amps, 1.0, steps=2))
    steady = span.steady_temperature(amps)
    minutes = minutes_to_limit(span, trace[0], amps, limit)
    thermal = np.full((4, grid.branch_count), np.nan)
    thermal[:, lines.rows] = (
        trace[0],
        steady,
        limit,
        np.where(steady > limit + TEMPERATURE_TOLERANCE_C, minutes, np.inf),
    )
    names = [entry.name for entry in study.branches]
    with np.errstate(divide="ignore", invalid="ignore"):
        loading = np.where(np.isfinite(lines.dynamic_mva[:, at]), current / lines.dynamic_mva[:, at], np.nan)
    columns = (
        names,
        state.closed[:, 0].astype(int),
        schedule.flow_mw[:, at],
        flows.flow_mw[:, 0],
        schedule.current_mva[:, at] * lines.amps_per_mva,
        current * lines.amps_per_mva,
        current,
        loading,
        *thermal,
    )
    branches = pd.DataFrame(dict(zip(TRIP_COLUMNS, columns, strict=True)))
    lost_mw = state.shed_mw[:, 0] - schedule.shed_mw[:, at]
    findings, notes = _findings(branches, lost_mw.sum()), _notes(result, state, flows)
    outcome = ", and ".join(findings) or "every other line stays within its limit"
    return Trip(
        branch,
        at + 1,
        f"If line {branch} trips in hour {at + 1}, {outcome}.",
        not findings and len(notes) == 1,
        notes,
        branches,
        pd.DataFrame(
            {"bus": list(grid.bus_row), "vm_pu": np.nan_to_num(flows.vm_pu[:, 0]), "lost_mw": lost_mw}
        ),
        pd.DataFrame(
            {"unit": list(grid.source_row), "p_mw_before": schedule.p_mw[:, at], "p_mw": state.p_mw[:, 0]}
        ),
        pd.DataFrame(np.array(trace), columns=[names[row] for row in lines.rows]).rename_axis("minute"),
    )


def _power_flow(result: Result, row: int, at: int) -> tuple[Snapshots, Flows]:
    """The balanced state after the trip, by the independent check's power flow, which loads pandapower."""
    from scuc_core.verify.network import Network
    from scuc_core.verify.screening import screen
    from scuc_core.verify.snapshots import Snapshots
    from scuc_core.verify.system import System

    assert result.schedule
    before = Snapshots.of(System(result.study), result.schedule)[np.array([at])]
    closed = before.closed.copy()
    closed[row] = False
    tripped = replace(before, closed=closed)
    island = tripped.island[:, 0]
    net_load = tripped.served_mva.real - tripped.by_bus(tripped.p_mw)
    lacking = np.bincount(island, net_load[:, 0])  # losses and shunts join it as each power flow finds them
    for _ in range(_MOST_BALANCING_ROUNDS):
        state = _balanced(result, tripped, lacking)
        flows = screen(state)
        solved = flows if flows.solved.all() else Network(state).solve()
        if solved is None:
            break
        missing = np.bincount(island, solved.missing_mw[:, 0])
        if np.abs(missing).max() < _BALANCE_MW:
            return state, solved
        lacking = lacking + missing
    raise InputError(
        f"Without line {result.study.branches[row].name}, the power flow of hour {at + 1} has no solution: "
        "the network cannot carry this dispatch, and its voltage would collapse."
    )


def _balanced(result: Result, state: Snapshots, lacking_mw: np.ndarray) -> Snapshots:
    """The state with each island's lack or surplus shared out."""
    study, grid = result.study, result._grid
    island, p_mw = state.island[:, 0], state.p_mw[:, 0]
    home = island[grid.source_bus]

    def share(amount: np.ndarray, room: np.ndarray, where: np.ndarray) -> np.ndarray:
        total = np.bincount(where, room, len(amount))
        return room * np.clip(amount / np.maximum(total, 1e-12), 0.0, 1.0)[where]

    headroom = np.zeros(len(p_mw))
    headroom[: len(study.units)] = field(study.units, "max_mw") - p_mw[: len(study.units)]
    headroom = np.maximum(headroom, -p_mw).clip(min=0.0) * state.on[:, 0]  # a store can stop charging
    rise, fall = share(lacking_mw, headroom, home), share(-lacking_mw, p_mw.clip(min=0.0), home)
    served = state.served_mva.real[:, 0].clip(min=0.0)
    shed = share(lacking_mw - np.bincount(home, rise, len(lacking_mw)), served, island)
    shed = np.where(state.live[:, 0], shed, served)
    return replace(state, p_mw=(p_mw + rise - fall)[:, None], shed_mw=state.shed_mw + shed[:, None])


def _findings(branches: pd.DataFrame, lost_mw: float) -> list[str]:
    findings = [f"{lost_mw:,.1f} MW of load is lost"] if lost_mw >= 0.05 else []
    heating = branches[np.isfinite(branches["minutes_to_limit"])].sort_values("minutes_to_limit")
    overloaded = branches[(branches["loading"] > _OVERLOADED) & ~branches.index.isin(heating.index)]
    if len(heating):
        first = heating.iloc[0]
        when = "is at" if first.minutes_to_limit == 0 else "reaches"
        after = (
            " already and stays above it"
            if first.minutes_to_limit == 0
            else f" in {first.minutes_to_limit:.1f} minutes"
        )
        findings.append(f"line {first.branch} {when} its {first.temperature_limit_c:g} °C limit{after}")
        if len(heating) > 1:
            findings.append(f"{len(heating) - 1} more follow{'s' * (len(heating) == 2)}")
    if len(overloaded):
        worst = overloaded.loc[overloaded["loading"].idxmax()]
        findings.append(f"{worst.branch} carries {worst.loading:.0%} of its rating")
    return findings


def _notes(result: Result, state: Snapshots, flows: Flows) -> tuple[str, ...]:
    assert result.schedule
    study, grid, at = result.study, result._grid, state.hour[0]
    is_ac, island = study.settings.network == "ac", state.island[:, 0]
    physics = "an AC power flow with voltages held at the sources" if is_ac else "a DC power flow"
    notes = [
        f"Flows are from {physics}, and temperatures from IEEE 738 in the hour's weather. "
        "Nobody redispatches."
    ]

    def buses(where: np.ndarray) -> str:
        names = [study.buses[row].name for row in np.flatnonzero(where)]
        more = f" and {len(names) - 5} more" * (len(names) > 5)
        return f"bus{'es' * (len(names) > 1)} {', '.join(names[:5])}{more}"

    if island.max() > grid.islands(result.schedule.closed[:, at]).max():
        row = np.flatnonzero(result.schedule.closed[:, at] != state.closed[:, 0])[0]
        cut_off = min((island == island[end[row]] for end in (grid.from_bus, grid.to_bus)), key=np.sum)
        fate = "each side balances by itself" if state.live[cut_off].all() else "nothing supplies that side"
        notes.append(f"The trip splits the network at {buses(cut_off)}: {fate}.")
    count = len(study.units)
    too_low = state.on[:count, 0] & (state.p_mw[:count, 0] < field(study.units, "min_mw") - 1.0)
    if too_low.any():
        names = ", ".join(study.units[row].name for row in np.flatnonzero(too_low)[:5])
        notes.append(f"The balance puts {names} below minimum output, which a real unit could not hold.")
    if is_ac:
        margin, vm = study.settings.contingency_voltage_margin_pu + 0.002, flows.vm_pu[:, 0]
        if (outside := (vm < grid.min_vm - margin) | (vm > grid.max_vm + margin)).any():
            notes.append(f"Voltage leaves even its emergency range at {buses(outside)}.")
        (least, most), given = state.reactive_range, flows.source_mvar
        if (beyond := ((given < least - 1.0) | (given > most + 1.0))[:, 0]).any():
            notes.append(
                f"Holding voltage takes more reactive power than the sources have at {buses(beyond)}, "
                "so real voltages and currents would be worse."
            )
    return tuple(notes)
