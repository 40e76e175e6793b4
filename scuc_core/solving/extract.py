"""From a solution's columns to a schedule, and back."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from scuc_core.model.snapshots import Loss
from scuc_core.physics.grid import Grid, field
from scuc_core.physics.wear import count_operations, failure_probability
from scuc_core.results.result import Result
from scuc_core.results.schedule import Schedule, State
from scuc_core.solving.flows import linear_flows
from scuc_core.solving.formulation import Formulation, Solution
from scuc_core.solving.states import respond_to


def closed_branches(solution: Solution) -> np.ndarray:
    """See `Schedule.closed`."""
    grid = solution.formulation.grid
    closed = grid.closable.copy()
    if len(grid.switchable):
        closed[grid.switchable] &= solution["is_closed"] > 0.5
    return closed


def sources_on(solution: Solution) -> np.ndarray:
    """See `Schedule.on`."""
    on = solution.formulation.grid.source_available.copy()
    if count := len(solution.formulation.study.units):
        on[:count] = solution["is_on"] > 0.5
    return on


def possible_losses(formulation: Formulation, closed: np.ndarray) -> list[Loss]:
    """The contingencies, and the failures of those breakers that can fail with this switching plan."""
    grid = formulation.grid
    operations = count_operations(closed, grid.initially_closed, grid.branch_available)
    can_fail = {
        row
        for row in formulation.at_risk
        if failure_probability(operations[row], grid.breakers[row], formulation.settings) > 0
    }
    return formulation.contingencies + [loss for loss in formulation.failures if loss.branches[0] in can_fail]


def takes_anything(loss: Loss, on: np.ndarray, closed: np.ndarray) -> bool:
    """Whether any of what is lost was in use."""
    return any(on[row, loss.hour] for row in loss.sources) or any(
        closed[row, loss.hour] for row in loss.branches
    )


def is_fed(grid: Grid, closed: np.ndarray, on: np.ndarray) -> np.ndarray:
    """By bus and snapshot, whether its island has a source on."""
    island = grid.islands_by_column(closed)
    return np.isin(island, island[grid.source_bus][on])


def to_schedule(solution: Solution) -> Schedule:
    """The linear model's schedule, with its response to every loss."""
    formulation, x = solution.formulation, solution.x.copy()
    grid, hours = formulation.grid, formulation.hours
    formulation.fill_free_reserve(x)
    on, closed = sources_on(solution), closed_branches(solution)
    names = ("flow", "reactive_flow", "voltage_squared", "reactive_output")
    flows = linear_flows(
        grid, {name: solution[name][:, :hours] for name in names if formulation[name].size}, closed
    )
    angle = solution["angle"][:, :hours] if formulation["angle"].size else np.zeros(flows.vm_pu.shape)

    losses = possible_losses(formulation, closed)
    responses = solution.responses | respond_to(
        formulation, x, [loss for loss in losses if loss not in solution.responses]
    )
    losses = [loss for loss in losses if responses[loss].shortfall or takes_anything(loss, on, closed)]
    states = [responses[loss].state for loss in losses]
    vm_pu = flows.vm_pu
    if formulation.settings.network != "none":
        vm_pu, states = vm_pu * is_fed(grid, closed, on), _with_dead_islands(grid, on, losses, states)
    shed = solution["shed"][:, :hours]
    return Schedule(
        on,
        solution["output"] * on + 0.0,
        flows.q_mvar * on + 0.0,
        *reserves_mw(formulation, x),
        closed,
        flows.flow_mw,
        flows.flow_mvar,
        flows.current_mva,
        vm_pu,
        np.degrees(angle / grid.base_mva),
        np.where(shed > 1e-6, shed, 0.0),
        tuple(states),
    )


def reserves_mw(formulation: Formulation, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Upward and downward contingency reserve, by source."""
    both = np.zeros((2, *formulation["output"].shape))
    for reserve, name in zip(both, ("reserve_up", "reserve_down"), strict=True):
        if formulation[name].size:
            reserve[: len(formulation[name])] = np.maximum(x[formulation[name]], 0.0)
    return both[0], both[1]


def _with_dead_islands(grid: Grid, on: np.ndarray, losses: list[Loss], states: list[State]) -> list[State]:
    if not states:
        return states
    left = on[:, [loss.hour for loss in losses]]
    for at, loss in enumerate(losses):
        left[list(loss.sources), at] = False
    fed = is_fed(grid, np.column_stack([state.closed for state in states]), left)
    return [
        state if own.all() else replace(state, vm_pu=state.vm_pu * own)
        for state, own in zip(states, fed.T, strict=True)
    ]


def put_commitment(formulation: Formulation, x: np.ndarray, is_on: np.ndarray) -> None:
    """Write a commitment into `x`, with the starts and stops that follow from it."""
    change = np.diff(np.column_stack([field(formulation.study.units, "initially_on"), is_on]))
    x[formulation["is_on"]], x[formulation["starts"]], x[formulation["stops"]] = is_on, change > 0, change < 0


def from_result(formulation: Formulation, result: Result) -> tuple[np.ndarray, np.ndarray] | None:
    """An earlier result's decisions as columns, and its switchable lines' states; None if it differs."""
    study, earlier, schedule = formulation.study, result.study, result.schedule
    if schedule is None or earlier.hours != study.hours:
        return None
    if [source.name for source in earlier.sources] != [source.name for source in study.sources]:
        return None
    x, count = np.zeros(formulation.program.size), len(study.units)
    x[formulation["output"]] = schedule.p_mw
    if count:
        put_commitment(formulation, x, schedule.on[:count])
    if study.storage:
        x[formulation["is_charging"]] = schedule.p_mw[-len(study.storage) :] < 0
    was = dict(zip((branch.name for branch in earlier.branches), schedule.closed, strict=True))
    grid = formulation.grid
    closed = [was.get(study.branches[row].name, grid.closable[row]) for row in grid.switchable]
    return x, np.array(closed, dtype=bool).reshape(len(closed), study.hours)
