"""One step of the repair: an LP on the true power flow's Jacobian, under the model's own schedule rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scuc_core.model.model import SLACK_WEIGHT
from scuc_core.physics.branch_flow import BranchFlows
from scuc_core.physics.grid import field
from scuc_core.solving.formulation import Formulation
from scuc_core.solving.repair.entries import ABSENT, Problem
from scuc_core.solving.repair.limits import Limits, Stress
from scuc_core.solving.repair.points import Network, Points

_SCALE = 100.0
"""Voltages and angles are solved for in hundredths, which brings the Jacobian near the other entries."""
_FAR_ABOVE_C = 150.0


@dataclass(frozen=True)
class Charges:
    """Dollars by snapshot: for a MW moved, a per unit of voltage moved, and a MW shed or run back."""

    output: np.ndarray
    voltage: np.ndarray
    shedding: np.ndarray
    reach: float = np.inf
    """The furthest that an angle or a voltage may move, in radians or per unit."""


@dataclass(frozen=True)
class Tangents:
    """Planes that lie below the currents of some branches, near some points.

    A current is nearly convex in voltages and angles, and flat in reactive power where that is small. With
    one tangent a step would swing reactive power from one overload to the opposite one.
    """

    where: np.ndarray
    flows: BranchFlows
    vm_pu: np.ndarray
    angle: np.ndarray
    turn: float = 0.0
    """See `BranchFlows.current_plane`."""


class Frame:
    """The schedule's `free` columns with the rows that bind them, and what else these hours' points read."""

    def __init__(
        self, formulation: Formulation, hours: np.ndarray, free: np.ndarray, rows: np.ndarray | None = None
    ) -> None:
        self.formulation, self.free = formulation, free
        program = formulation.program
        rows = np.unique(formulation.transposed[free].indices) if rows is None else rows
        self.rows = rows[formulation.is_dispatch_row[rows]]
        self.matrix = program.matrix[self.rows].tocoo()
        names = ("output", "is_on", "reserve_up", "reserve_down", "charge", "discharge")
        read = [formulation[name][:, hours].ravel() for name in names if formulation[name].size]
        self.columns = np.unique(np.concatenate([free, self.matrix.col, *read]))
        self.is_free = np.isin(self.columns, free)
        self.lower, self.upper = program.lower[self.columns], program.upper[self.columns]

    def add_to(self, problem: Problem, x: np.ndarray) -> None:
        """As the first columns and rows of a problem. Columns that are not free are fixed as in `x`."""
        now, program = x[self.columns], self.formulation.program
        lower, upper = np.where(self.is_free, self.lower, now), np.where(self.is_free, self.upper, now)
        problem.columns(True, self.formulation.cost[self.columns] * self.is_free, lower, upper)
        rows = problem.rows(True, program.row_lower[self.rows], program.row_upper[self.rows])
        problem.put(rows[self.matrix.row], np.searchsorted(self.columns, self.matrix.col), self.matrix.data)

    def of(self, name: str, hours: np.ndarray, first_source: int = 0) -> np.ndarray:
        """A variable's columns in the step's LP, by source."""
        columns = np.full((len(self.formulation["output"]), len(hours)), ABSENT)
        if (known := self.formulation[name]).size:
            columns[first_source:][: len(known)] = np.searchsorted(self.columns, known[:, hours])
        return columns


class Step(Problem):
    """`watched` says which currents can matter. With `recommit`, the frame may turn units on and off."""

    def __init__(
        self,
        frame: Frame,
        x: np.ndarray,
        network: Network,
        points: Points,
        flows: BranchFlows,
        charges: Charges,
        recommit: bool = False,
    ) -> None:
        super().__init__()
        self.frame, self.network, self.points, self.flows = frame, network, points, flows
        self.grid, formulation = network.grid, frame.formulation
        self._penalty = SLACK_WEIGHT * formulation.settings.voll
        self._slacks: list[np.ndarray] = []
        frame.add_to(self, x)
        self._add_sources(charges, points.present if recommit else points.on, recommit)
        self._add_balance(charges)

    def limit(
        self, limits: Limits, stress: Stress, watched: np.ndarray, more: Sequence[Tangents] = ()
    ) -> None:
        """Add the limits on currents, temperatures and closing angles."""
        points = self.points
        current = self.current = self.columns(watched)
        rows = self._soft(watched & np.isfinite(stress.limit_mva), stress.limit_mva)
        self.put(rows, current, 1.0)
        for tangents in (Tangents(watched, self.flows, points.vm_pu, points.angle), *more):
            self._add_tangents(current, tangents)
        widest = np.where(points.is_state, np.inf, limits.angle_limit[:, points.hour])
        for sign in (1.0, -1.0) if np.isfinite(widest).any() else ():
            rows = self._soft(np.isfinite(widest), _SCALE * (widest - sign * limits.across(points)))
            self._put_across(rows, sign * _SCALE)
        if limits.is_thermal:
            self._add_heat(limits, stress, current[limits.lines.rows])

    def apply(self, values: np.ndarray, x: np.ndarray) -> tuple[float, float]:
        """Move the points and the schedule. Returns the slack used and the largest move."""
        points, values = self.points, np.append(values, 0.0)
        x[self.frame.free] = values[np.searchsorted(self.frame.columns, self.frame.free)]
        output, voltage = (values[up] - values[down] for up, down in (self._output, self._voltage))
        points.p_mw += output
        points.vm_pu += voltage / _SCALE
        points.angle += values[self._angle] / _SCALE
        points.q_mvar = values[self._reactive]
        points.shed_mw = np.where(
            self.network.is_fed, np.maximum(values[self._shed], 0.0), self.network.sheddable_mw
        )
        largest = max(np.abs(move).max(initial=0.0) for move in (output / 10, voltage, values[self._angle]))
        return float(sum(values[slack].sum() for slack in self._slacks)), float(largest)

    def _add_sources(self, charges: Charges, able: np.ndarray, recommit: bool) -> None:
        points, frame, grid, study = self.points, self.frame, self.grid, self.grid.study
        is_state, hours, now = points.is_state, points.hour, points.p_mw
        row = np.arange(len(able))[:, None]
        first_store = len(able) - len(study.storage)
        is_unit, is_store = row < len(study.units), row >= first_store
        can_absorb = frame.formulation.program.lower[frame.formulation["output"][:, hours]] < 0
        room_below = np.where(is_state & ~can_absorb, np.maximum(now, 0.0), np.inf)
        up, down = self._output = (
            self.columns(able, charges.output, np.where(is_state & ~can_absorb, np.maximum(-now, 0.0), 0.0)),
            self.columns(able, charges.output, 0, room_below),
        )

        def tie(rows: np.ndarray, *others: tuple[np.ndarray, float]) -> None:
            for columns, sign in ((up, 1.0), (down, -1.0), *others):
                self.put(rows, columns, sign)

        output = frame.of("output", hours)
        tie(self.rows(able & ~is_state, -now, -now), (output, -1.0))
        if is_state.any():
            ceiling = np.where(is_store, frame.of("discharge", hours, first_store), output)
            tie(
                self.rows(able & is_state, upper=-now), (ceiling, -1.0), (frame.of("reserve_up", hours), -1.0)
            )
            tie(self.rows(able & is_state & is_store, -now), (frame.of("charge", hours, first_store), 1.0))
            is_paid = np.array([loss is not None and loss.kind == "contingency" for loss in points.loss])
            run_back = self.columns(
                able & is_state & is_unit & ~can_absorb, np.where(is_paid, charges.shedding, charges.output)
            )
            floor = self.rows(able & is_state & is_unit, -now)
            tie(floor, (output, -1.0), (frame.of("reserve_down", hours), 1.0), (run_back, 1.0))

        able = able & self.network.is_ac
        least, most = grid.min_mvar[:, None], grid.max_mvar[:, None]
        free = is_unit & recommit
        self._reactive = self.columns(able, 0.0, np.where(free, -np.inf, least), np.where(free, np.inf, most))
        price = np.zeros((len(able), 1))
        price[: len(study.units), 0] = field(study.units, "reactive_cost")
        size = self.columns(able & ~is_state & (price > 0), price)
        for sign, limit in ((1.0, most), (-1.0, least)) if recommit or price.any() else ():
            rows = self.rows(able & free, upper=0.0)
            self.put(rows, self._reactive, sign)
            self.put(rows, frame.of("is_on", hours), -sign * limit)
            rows = self.rows(size >= 0, upper=0.0)
            self.put(rows, self._reactive, sign)
            self.put(rows, size, -1.0)

    def _add_balance(self, charges: Charges) -> None:
        network, points, grid = self.network, self.points, self.grid
        reach = _SCALE * charges.reach
        fed, floats = network.is_fed, network.is_fed & network.is_ac
        self._angle = self.columns(fed & ~network.is_reference, 0.0, -reach, reach)
        above, below = _SCALE * (network.max_vm - points.vm_pu), _SCALE * (points.vm_pu - network.min_vm)
        self._voltage = tuple(
            self.columns(floats, charges.voltage / _SCALE, least, np.maximum(np.minimum(room, reach), least))
            for room, least in ((above, np.maximum(-below, 0.0)), (below, np.maximum(-above, 0.0)))
        )
        self._shed = self.columns(
            fed & (network.sheddable_mw > 0), charges.shedding, 0.0, network.sheddable_mw
        )
        held = (
            network.shortage(points, self.flows)
            + network.per_mw_shed * points.shed_mw
            + 1j * (grid.at_source @ points.q_mvar)
        )
        real, reactive = self.rows(fed, -held.real, -held.real), self.rows(floats, -held.imag, -held.imag)
        for rows, part in ((real, np.real), (reactive, np.imag)):
            for bus, by_voltage, other, values in network.jacobian(points, self.flows):
                if by_voltage:
                    self._put_voltage(rows[bus], other, part(values))
                else:
                    self.put(rows[bus], self._angle[other], part(values) / _SCALE)
            self.put(rows, self._shed, -part(network.per_mw_shed))
            for sign in (1.0, -1.0):
                self._slacks.append(self.columns(rows >= 0, self._penalty))
                self.put(rows, self._slacks[-1], sign)
        self.put(real[grid.source_bus], self._output[0], -1.0)
        self.put(real[grid.source_bus], self._output[1], 1.0)
        self.put(reactive[grid.source_bus], self._reactive, -1.0)

    def _add_tangents(self, current: np.ndarray, tangents: Tangents) -> None:
        ends = self.grid.from_bus, self.grid.to_bus
        currents, slopes = tangents.flows.current_plane(tangents.turn)
        turned = self.grid.incidence @ (self.points.angle - tangents.angle)
        risen = self.points.vm_pu - tangents.vm_pu
        for end in range(2 if self.network.is_ac else 1):
            since = (
                slopes[0, end] * turned + slopes[1, end] * risen[ends[0]] + slopes[2, end] * risen[ends[1]]
            )
            rows = self.rows(tangents.where, upper=-currents[end] - since)
            self.put(rows, current, -1.0)
            self._put_across(rows, slopes[0, end])
            for side, bus in enumerate(ends, 1):
                self._put_voltage(rows, bus, slopes[side, end])

    def _add_heat(self, limits: Limits, stress: Stress, current: np.ndarray) -> None:
        """The nonlinear heat balance, linearised where it stands."""
        heat, hours, is_state = self.frame.formulation.model.heat, self.points.hour, self.points.is_state
        watched, now = current >= 0, stress.current_mva[limits.lines.rows]
        lines, minutes = limits.lines, np.where(is_state, self.grid.study.settings.contingency_minutes, 60.0)
        near_c = np.minimum(stress.end_c, stress.limit_c + _FAR_ABOVE_C)
        memory, per_amp = lines.span[:, hours].sensitivity(
            near_c, now * lines.conductor_amps_per_mva, minutes
        )
        per_mva = per_amp * lines.conductor_amps_per_mva
        room = stress.limit_c - stress.end_c
        rise = self.columns(watched & ~is_state, 0.0, -np.inf)
        on_the_hour = np.full(limits.on_the_hour.shape, ABSENT)
        on_the_hour[:, hours[~is_state] + 1] = rise[:, ~is_state]
        on_the_hour[heat.starts_steady, 0] = on_the_hour[heat.starts_steady, 1]
        rows = self.rows(watched & ~is_state, -per_mva * now, -per_mva * now)
        self.put(rows, rise, 1.0)
        self.put(rows, current, -per_mva)
        self.put(rows, on_the_hour[:, hours], -memory)
        self.put(self._soft(watched & ~is_state, room), rise, 1.0)
        ends = limits.on_the_hour[:, hours], limits.on_the_hour[:, hours + 1]
        for offset, start_c in enumerate(ends) if is_state.any() else ():
            rows = self._soft(
                watched & is_state, room + per_mva * now + memory * (np.maximum(*ends) - start_c)
            )
            self.put(rows, current, per_mva)
            self.put(rows, on_the_hour[:, hours + offset], memory)

    def _soft(self, where: np.ndarray, upper: np.ndarray) -> np.ndarray:
        rows = self.rows(where, upper=upper)
        self._slacks.append(self.columns(where, 10 * self._penalty))
        self.put(rows, self._slacks[-1], -1.0)
        return rows

    def _put_voltage(self, rows: np.ndarray, bus: np.ndarray, values: np.ndarray) -> None:
        self.put(rows, self._voltage[0][bus], values / _SCALE)
        self.put(rows, self._voltage[1][bus], -values / _SCALE)

    def _put_across(self, rows: np.ndarray, values: np.ndarray | float) -> None:
        self.put(rows, self._angle[self.grid.from_bus], values / _SCALE)
        self.put(rows, self._angle[self.grid.to_bus], -values / _SCALE)
