"""Repair of a day's dispatch and of its response to every loss, with commitment and topology fixed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from scuc_core.model.snapshots import Loss
from scuc_core.results.schedule import Schedule, State
from scuc_core.solving.day import in_halves
from scuc_core.solving.extract import (
    closed_branches,
    possible_losses,
    reserves_mw,
    sources_on,
    takes_anything,
)
from scuc_core.solving.formulation import Solution
from scuc_core.solving.repair.limits import Limits
from scuc_core.solving.repair.points import Network, Points
from scuc_core.solving.repair.power_flow import settle
from scuc_core.solving.repair.step import Frame
from scuc_core.solving.repair.successive import WARM_LEVEL, Stepper

_NOTICEABLE_MW = 1e-3
_MOST_ROUNDS = 8
_JOINING_A_ROUND = 4
_LOSS_CHANGE_SHARE = 0.002


class Dispatch:
    """A small system is repaired a day at a time, and a large one hour by hour between fixed neighbours.

    States that bind are repaired together with their hour. Each other state first tries a plain power flow,
    then a redispatch of its own that may buy more reserve, which no other state can regret. If it still
    sheds more than the linear model said, it joins its hour.
    """

    def __init__(
        self,
        solution: Solution,
        normal: Points,
        linear_states: Sequence[State],
        binding: Iterable[Loss],
        x: np.ndarray | None = None,
    ) -> None:
        """`x` takes the place of the linear model's schedule, after a change of commitment or topology."""
        formulation = self.formulation = solution.formulation
        self._linear_x, solution = solution.x, solution if x is None else replace(solution, x=x)
        self.grid, self.x = formulation.grid, solution.x.copy()
        on, closed = sources_on(solution), closed_branches(solution)
        self.normal = replace(normal[:], on=on, closed=closed, p_mw=normal.p_mw * on)
        self.limits = Limits(formulation, self.normal)
        self.stepper = Stepper(solution, self.limits, self.x)
        self._linear: dict[tuple[str, str, int], State] = {
            (state.kind, state.name, state.hour - 1): state for state in linear_states
        }
        self._same_topology = (closed == normal.closed).all(axis=0)
        self.losses: dict[int, list[Loss]] = defaultdict(list)
        for loss in possible_losses(formulation, closed):
            if takes_anything(loss, on, closed) or _key(loss) in self._linear:
                self.losses[loss.hour].append(loss)
                if formulation.settings.corrective_switching:
                    self.limits.hold_corrective_closing(
                        loss.hour, self._struck([loss]).closed[:, 0] & ~closed[:, loss.hour]
                    )
        self.joined = set(binding)
        self.states: dict[Loss, Points] = {}
        self.holds = np.ones(formulation.hours, dtype=bool)
        self._dispatch_columns = [columns for columns, _, _ in formulation.dispatch_by_hour()]
        self.limits.stress(self.normal, self._currents(self.normal))

    def repair(self, hours: Sequence[int], levels: np.ndarray | None = None) -> None:
        """Repair these hours. `levels` gives each hour of the day its first level of charges."""
        count = self.formulation.hours
        levels = np.zeros(count, dtype=int) if levels is None else levels
        if self.formulation.is_small and count <= 48:
            self._repair_window(np.arange(count), int(levels.min()))
            return

        def chain(part: Sequence[int]) -> None:
            for hour in part:
                self._repair_window(np.array([hour]), int(levels[hour]))

        # The middle hour goes first and alone, so that the two threads never read what the other moves.
        middle = len(hours) // 2
        chain(hours[middle : middle + 1])
        rest = [*hours[:middle], *hours[middle + 1 :]]
        in_halves(self.formulation, chain, rest, middle)
        for hour in range(count) if self.limits.is_thermal else ():
            points = Points.joined([self.normal[[hour]], *(self.states[loss] for loss in self.losses[hour])])
            if self.holds[hour] and not self.limits.stress(points, self._currents(points)).holds.all():
                self._repair_window(np.array([hour]), WARM_LEVEL + 1)

    def inherit(self, other: Dispatch, unsettled: np.ndarray) -> list[int]:
        """Take over another repair's hours that are unchanged and not `unsettled`. Returns the rest."""
        formulation = self.formulation
        changed = (self.normal.on != other.normal.on).any(axis=0)
        changed |= (self.normal.closed != other.normal.closed).any(axis=0)
        changed |= (np.abs(self.x - other.x)[formulation["output"]] > 1e-5).any(axis=0)
        changed[unsettled] = True
        for hour in np.flatnonzero(~changed).tolist():
            changed[hour] = any(loss not in other.states for loss in self.losses[hour])
            if not changed[hour]:
                self.states.update({loss: other.states[loss][:] for loss in self.losses[hour]})
                for name in ("reserve_up", "reserve_down"):
                    columns = formulation.of_hour(name, hour)
                    self.x[columns] = other.x[columns]
        return np.flatnonzero(changed).tolist()

    def points_of(self, hours: np.ndarray) -> Points:
        """These hours in normal operation, then the states that have joined them."""
        losses = [loss for hour in hours for loss in self.losses[hour] if loss in self.joined]
        new = [loss for loss in losses if loss not in self.states]
        self._keep(self._struck(new))
        return Points.joined([self.normal[hours], *(self.states[loss] for loss in losses)])

    def extra_shortfall_mw(self, linear_shed_mw: np.ndarray) -> np.ndarray:
        """By hour: what is shed or run back beyond the linear model's, with or without a contingency."""
        extra = (self.normal.shed_mw - linear_shed_mw).sum(axis=0)
        for hour, losses in self.losses.items():
            extra[hour] += sum(
                self._extra(self.states[loss])
                for loss in losses
                if loss.kind == "contingency" and loss in self.joined
            )
        return extra

    def schedule(self) -> Schedule:
        """As it stands."""
        normal, grid = self.normal, self.grid
        network = Network(grid, normal)
        flows = network.flows(normal)
        states = []
        for hour in sorted(self.losses):
            if losses := self.losses[hour]:
                points = Points.joined([self.states[loss] for loss in losses])
                after = Network(grid, points)
                fields = (
                    points.p_mw,
                    points.q_mvar,
                    points.vm_pu * after.is_fed,
                    _tidy(points.shed_mw),
                    points.closed,
                    after.flows(points).currents.max(axis=0),
                )
                states += [
                    State(loss.kind, loss.name, hour + 1, *(values[:, at] for values in fields))
                    for at, loss in enumerate(losses)
                ]
        return Schedule(
            normal.on,
            self.x[self.formulation["output"]] * normal.on + 0.0,
            normal.q_mvar,
            *reserves_mw(self.formulation, self.x),
            normal.closed,
            flows.power[0].real,
            flows.power[0].imag,
            flows.currents.max(axis=0),
            normal.vm_pu * network.is_fed,
            np.degrees(normal.angle),
            _tidy(normal.shed_mw),
            tuple(states),
        )

    def _repair_window(self, hours: np.ndarray, level: int) -> None:
        formulation = self.formulation
        free = np.concatenate([self._dispatch_columns[hour] for hour in hours])
        frame = Frame(formulation, hours, np.setdiff1d(free, formulation["shed_if_failed"]))
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            points = self.points_of(hours)
            holds = self.stepper.converge(frame, points, level)
            self.normal[hours] = points[: len(hours)]
            self._keep(points[len(hours) :])
            formulation.fill_free_reserve(self.x, slice(hours[0], hours[-1] + 1))
            self.holds[hours] = True
            self.holds[points.hour[~holds]] = False
            apart = [loss for hour in hours for loss in self.losses[hour] if loss not in self.joined]
            joining = self._respond(apart, may_give_up=rounds_left > 0 and bool(holds.all()))
            if not joining:
                return
            self.joined.update(joining)
            level = WARM_LEVEL

    def _respond(self, losses: list[Loss], may_give_up: bool) -> list[Loss]:
        """Find each state's response. Returns those that have to join their hour."""
        if not losses:
            return []
        formulation, states = self.formulation, self._struck(losses)
        up, down = (reserve[:, states.hour] for reserve in self._within_reach(np.unique(states.hour)))
        renewables = slice(len(formulation.study.units), len(up) - len(formulation.study.storage))
        down[renewables] = states.p_mw[renewables]
        flowing = states[:]
        solved = settle(self.grid, flowing, up, down)
        move, network = flowing.p_mw - states.p_mw, Network(self.grid, flowing)
        fine = solved & ((move <= up + 1e-5) & (move >= -down - 1e-5)).all(axis=0)
        fine &= ((flowing.vm_pu >= network.min_vm - 1e-5) & (flowing.vm_pu <= network.max_vm + 1e-5)).all(
            axis=0
        )
        states[solved] = flowing[solved]
        fine &= self.limits.stress(states, self._currents(states)).holds
        # A state may be able to serve load that its hour sheds.
        for at in np.flatnonzero(fine & (states.shed_mw.sum(axis=0) > _NOTICEABLE_MW)):
            fine[at] = self._extra(states[at : at + 1]) <= _NOTICEABLE_MW
        self._keep(states)
        self._buy(move[:, fine], states.hour[fine])
        joining: list[Loss] = []
        frames: dict[tuple[int, bool], Frame] = {}
        for loss in (losses[at] for at in np.flatnonzero(~fine)):
            counts = loss.kind == "contingency" or formulation.settings.switching == "reliability"
            if may_give_up and sum(other.hour == loss.hour for other in joining) >= _JOINING_A_ROUND:
                continue
            if (loss.hour, counts) not in frames:
                reserves = [formulation.of_hour(f"reserve_{way}", loss.hour) for way in ("up", "down")]
                free = np.concatenate(reserves)[: None if counts else 0]
                frames[loss.hour, counts] = Frame(formulation, np.array([loss.hour]), free)
            frame = frames[loss.hour, counts]
            frame.lower = np.minimum(np.maximum(frame.lower, self.x[frame.columns]), frame.upper)
            holds = self.stepper.converge(frame, self.states[loss], WARM_LEVEL)[0]
            if may_give_up and (not holds or (counts and self._extra(self.states[loss]) > _NOTICEABLE_MW)):
                joining.append(loss)
            elif not holds:
                self.holds[loss.hour] = False
        return joining

    def _within_reach(self, hours: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The reserve, and on a large network a little more where it is cheapest.

        A lost line changes the network's losses, and buying that much saves an LP for every such state.
        """
        formulation, held = self.formulation, reserves_mw(self.formulation, self.x)
        if formulation.is_small or not formulation.contingencies or not formulation["reserve_up"].size:
            return held
        full = self.x.copy()
        formulation.fill_free_reserve(full, free_only=False)
        for way, own, most in zip(("up", "down"), held, reserves_mw(formulation, full), strict=True):
            order = np.argsort(formulation.cost[formulation[f"reserve_{way}"][:, 0]], kind="stable")
            for hour in hours:
                wanted = _LOSS_CHANGE_SHARE * np.abs(self.grid.load_mw[:, hour]).sum() - own[:, hour].sum()
                room = np.maximum(most[order, hour] - own[order, hour], 0.0)
                own[order, hour] += np.clip(wanted - (np.cumsum(room) - room), 0.0, room)
        return held

    def _buy(self, move: np.ndarray, hours: np.ndarray) -> None:
        """Hold the reserve that these states' moves use."""
        for way, sign in (("up", 1.0), ("down", -1.0)):
            if (columns := self.formulation[f"reserve_{way}"]).size:
                used = sign * move[: len(columns)]
                np.maximum.at(self.x, columns[:, hours], used * (used > 1e-5))

    def _extra(self, state: Points) -> float:
        """What a state sheds or runs back, beyond what the linear model's did."""
        loss, units = state.loss[0], len(self.formulation.study.units)

        def shortfall(x: np.ndarray, p_mw: np.ndarray, shed_mw: np.ndarray) -> float:
            floor = (
                x[self.formulation["output"][:units, loss.hour]]
                - x[self.formulation.of_hour("reserve_down", loss.hour)]
            )
            run_back = np.maximum(floor - p_mw[:units], 0.0) * state.present[:units, 0]
            return float(shed_mw.sum() + run_back.sum() * (loss.kind == "contingency"))

        linear = self._linear.get(_key(loss))
        before = shortfall(self._linear_x, linear.p_mw, linear.shed_mw) if linear else 0.0
        return shortfall(self.x, state.p_mw[:, 0], state.shed_mw[:, 0]) - before

    def _struck(self, losses: Sequence[Loss]) -> Points:
        """With the linear model's corrective switching."""
        states = self.normal.struck(losses)
        for at, loss in enumerate(losses if self.formulation.settings.corrective_switching else ()):
            if (linear := self._linear.get(_key(loss))) and self._same_topology[loss.hour]:
                states.closed[:, at] = linear.closed
        return states

    def _keep(self, states: Points) -> None:
        self.states.update({loss: states[at : at + 1] for at, loss in enumerate(states.loss)})

    def _currents(self, points: Points) -> np.ndarray:
        return Network(self.grid, points).flows(points).currents.max(axis=0)


def _key(loss: Loss) -> tuple[str, str, int]:
    return loss.kind, loss.name, loss.hour


def _tidy(shed_mw: np.ndarray) -> np.ndarray:
    return np.where(shed_mw > 1e-6, shed_mw, 0.0)
