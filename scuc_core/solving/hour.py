"""The network subproblem: one hour dispatched on its network, with commitment fixed.

Sheikh (78)-(79), Khodaei (13)-(18), Nick (11). The papers fix dispatch at the master's value and measure
the violation. Here the hour dispatches economically, within its share of each ramp's slack, so the hours
together always form a schedule, and one cut carries losses, congestion and voltage.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property

import numpy as np

from scuc_core.model.model import Level
from scuc_core.model.snapshots import Loss
from scuc_core.solving.formulation import Formulation, Response
from scuc_core.solving.highs import SolverError
from scuc_core.solving.live import Live
from scuc_core.solving.prices import Sensitivity, sensitivity
from scuc_core.solving.screening import Screen
from scuc_core.solving.states import NO_SHORTFALL_MW, Cut, StateProblem

_CUTS_A_ROUND = 4
_MOST_ROUNDS, _FREE_ROUNDS = 60, 2
_MARGINS = np.array([[1.0, 0.2], [0.03, 10.0]])
"""Cuts only approach a curved limit, so a contingency's aim inside it: far where that is cheap, as more
reserve is, and a little otherwise. Each row is a margin, as a multiple of the gap times the hour's load,
and the most that a MW of it may cost, as a multiple of the units' typical price."""
_PAID_TOLERANCE = 1e-3
"""Of the narrow margin."""


class Care(Enum):
    """How thoroughly an hour deals with the states that are not embedded."""

    KNOWN = 0
    """Only the cuts that it has."""
    QUICK = 2
    """A few rounds of cuts from the suspects."""
    COMPLETE = _MOST_ROUNDS
    """Until no state at all is violated, and in whole numbers: the outcome is part of a schedule."""


@dataclass(frozen=True)
class Outcome:
    """One solve of an hour."""

    cut: Cut
    """On the cost of the hour's network."""
    cost: float
    """Of its dispatch and its network, with what breaker failures would shed at its price."""
    apart: float
    """The part of that which is paid for states that are not embedded."""
    values: np.ndarray
    """By local column."""
    responses: dict[Loss, Response] = field(default_factory=dict)


class Hour:
    """`schedule_rows` bind the hour's dispatch; each is shared among `sharers` hours."""

    def __init__(
        self,
        formulation: Formulation,
        hour: int,
        dispatch: np.ndarray,
        schedule_rows: np.ndarray,
        sharers: np.ndarray,
        losses: list[Loss],
    ) -> None:
        self.formulation, self.hour, self.losses = formulation, hour, losses
        program = formulation.program
        self.snapshots = formulation.snapshots_of(hour)
        rows = np.concatenate([schedule_rows, formulation.rows_of_snapshots(self.snapshots)])
        # What the states read must be here even if no row of the hour's own reads it.
        decided = np.concatenate([formulation.of_hour(name, hour) for name in ("is_on", "is_closed")])
        own = np.concatenate([dispatch, formulation.columns_of_snapshots(self.snapshots), decided])
        cost = formulation.cost
        live = self.live = Live(program, rows, own, cost)
        self._decided = live.local(decided)
        live.integer = np.setdiff1d(live.integer, self._decided)
        live.cost[self._decided] = 0.0
        self._is_on = live.local(formulation.of_hour("is_on", hour))
        live.highs.set_costs(self._decided, 0.0)
        self.written = np.arange(len(own) - len(decided))
        self._closed = live.local(formulation.of_hour("is_closed", hour))
        self._reserve = live.local(formulation.of_hour("reserve_up", hour))
        self._shed_if_failed = live.local(formulation.of_hour("shed_if_failed", hour))
        self._schedule = live.matrix[: len(schedule_rows)]
        self._schedule_transposed = self._schedule.T.tocsr()
        self._shared = np.flatnonzero(sharers > 1)
        self.shared_rows = schedule_rows[self._shared]
        self._withheld = 1 - 1 / sharers[self._shared]
        self._shared_matrix = self._schedule[self._shared]
        is_network = program.level[live.columns] == Level.NETWORK
        self.carried_in = np.intersect1d(np.flatnonzero(is_network), live.input_columns)
        """Temperatures that the hour before leaves behind."""
        self.carried_out = np.zeros(0, dtype=int)
        self._network_cost = live.cost * is_network
        self._is_private = is_network
        self._is_private[self.carried_in] = False
        self._cost = live.cost.copy()
        self._shortfall_column: dict[Loss, int] = {}
        self._state_cuts: list[tuple[int, Loss, Sensitivity]] = []
        self._paid: list[int] = []
        self._margin_columns: dict[Loss, np.ndarray] = {}
        load_mw = np.abs(formulation.grid.load_mw[:, hour]).sum()
        self._margin_mw = _MARGINS[:, 0] * min(formulation.settings.gap, 0.01) * load_mw
        self._cleared: np.ndarray | None = None
        """The last dispatch that passed every suspect."""
        self.troubles: set[str] = set()
        """The names of the losses that have needed a cut, here or in another hour."""

    def carry_out(self, columns: np.ndarray) -> None:
        """Name the columns that the next hour reads. The master problem then holds them too."""
        self.carried_out = self.live.local(columns)
        self._is_private[self.carried_out] = False

    def centre(self, x: np.ndarray, failure_price: np.ndarray, carry_price: np.ndarray) -> None:
        """Take the master's commitment, and this hour's share of the room around its dispatch."""
        live, program = self.live, self.formulation.program
        live.take_inputs(x)
        live.highs.set_bounds(self._decided, *[x[live.columns[self._decided]]] * 2)
        rows = self.shared_rows
        activity = self._shared_matrix @ x[live.columns]
        slack = np.maximum(program.row_upper[rows] - activity, 0.0)
        upper = activity + slack * (1 - self._withheld)
        live.highs.set_row_bounds(
            self._shared, np.where(np.isfinite(program.row_lower[rows]), upper, -np.inf), upper
        )
        if not np.array_equal(failure_price, self._cost[self._shed_if_failed]):
            self._cleared = None
        self._failure_price = failure_price
        self._cost[self._shed_if_failed], self._cost[self.carried_out] = failure_price, carry_price
        self._cost[self._is_on] = 0.0
        priced = np.concatenate([self._shed_if_failed, self.carried_out, self._is_on])
        live.highs.set_costs(priced, self._cost[priced])
        live.load_branches_of(self.carried_out[carry_price > 0])

    def loosen(self, least_on: np.ndarray) -> None:
        """Until the next `centre`, ignore the other hours and let more units run, at what they cost.

        Any dual solution gives a valid cut. One from a commitment that sheds load has slopes near the value
        of lost load and says little about good schedules; this one has the slopes of real costs.
        """
        live, at = self.live, self._is_on
        live.highs.set_row_bounds(self._shared, -np.inf, np.inf)
        live.highs.set_bounds(at, np.maximum(least_on, live.lower[at]), live.upper[at])
        self._cost[at] = self.formulation.cost[live.columns[at]] + self.formulation.hourly_start_cost
        live.highs.set_costs(at, self._cost[at])

    def solve(
        self, out: np.ndarray, closed: np.ndarray | None, care: Care, halt: Callable[[], bool]
    ) -> Outcome:
        """Dispatch the hour into `out`, from which it also takes the temperatures before it.

        With `closed` None, line states may lie anywhere from 0 to 1.
        """
        live = self.live
        self.assumed = out[live.columns[self.carried_in]]
        live.highs.set_bounds(self.carried_in, self.assumed, self.assumed)
        live.highs.set_bounds(self._closed, *((0.0, 1.0) if closed is None else (closed, closed)))
        responses: dict[Loss, Response] = {}
        failing: list[Loss] = []
        self._keep_reserve(live.lower)
        for round_number in range(care.value + 1):
            values = self._dispatch(out)
            if round_number == care.value or not self.losses or (care is not Care.COMPLETE and halt()):
                break
            if round_number >= _FREE_ROUNDS:
                # Reserve that is free to move flees from each cut to a unit that the next must rule out.
                self._keep_reserve(values)
            self._states.take(out)
            struck = out[self._states.live.inputs]
            struck = np.append(struck, len(self.troubles))
            if self._cleared is None or np.abs(struck - self._cleared).max(initial=0.0) > 1e-6:
                if failing := self._add_cuts(failing, values) or self._add_cuts(self.suspects(out), values):
                    continue
                self._cleared = struck
            if care is not Care.COMPLETE:
                break
            responses = self._respond()
            unforeseen = [
                loss
                for loss, response in responses.items()
                if response.shortfall > self._foreseen(loss, values)
            ]
            if halt() or not (failing := self._add_cuts(unforeseen, values, len(unforeseen))):
                break
            responses = {}
        cut = self._cut()
        if care is Care.COMPLETE and not live.is_whole(values):
            values, responses = self._write(live.solve_mip(), out), {}
        if care is Care.COMPLETE and self.losses and not responses:
            self._states.take(out)
            responses = self._respond()
        voll = self.formulation.settings.voll
        apart = voll * values[self._paid].sum()
        cost = (
            live.cost @ values[: len(live.cost)] + self._failure_price @ values[self._shed_if_failed] + apart
        )
        return Outcome(cut, float(cost), float(apart), values, responses)

    def write(self, values: np.ndarray, out: np.ndarray) -> None:
        """Put the hour's part of a solution in place."""
        for local in (self.written, self._decided):
            out[self.live.columns[local]] = values[local]
        self.formulation.fill_free_reserve(out, slice(self.hour, self.hour + 1))

    def sensitivity(self, out: np.ndarray, row_prices: np.ndarray) -> tuple[Sensitivity, list[Loss]]:
        """The hour's duals when the rows that it shares are priced by the master in place of being held,
        and the losses that bind."""
        live = self.live
        live.highs.set_row_bounds(self._shared, -np.inf, np.inf)
        cost = self._cost - self._shared_matrix.T @ row_prices[self.shared_rows]
        live.highs.set_costs(self.written, cost[self.written])
        self.solve(out, out[live.columns[self._closed]], Care.KNOWN, lambda: False)
        total, *states = sensitivity(self.formulation, live, self.snapshots)
        embedded = [self.formulation.embedded[at - self.formulation.hours] for at in self.snapshots[1:]]
        parts = [(loss, state, 1.0) for loss, state in zip(embedded, states, strict=True) if state.binds]
        duals = live.highs.duals()
        parts += [(loss, state, duals[row]) for row, loss, state in self._state_cuts if duals[row] > 1e-7]
        for _, state, weight in parts:
            total = total.plus(state, weight)
        live.highs.set_costs(self.written, self._cost[self.written])
        return total, [loss for loss, _, _ in parts]

    @cached_property
    def _states(self) -> StateProblem:
        return StateProblem(self.formulation, self.hour)

    @cached_property
    def _screen(self) -> Screen:
        return Screen(self.formulation, self.hour, self.losses)

    def _keep_reserve(self, least: np.ndarray) -> None:
        most = self.live.upper[self._reserve]
        self.live.highs.set_bounds(self._reserve, np.clip(least[self._reserve] - 1e-7, 0.0, most), most)

    def _dispatch(self, out: np.ndarray) -> np.ndarray:
        return self._write(self.live.solve(), out)

    def _write(self, values: np.ndarray | None, out: np.ndarray) -> np.ndarray:
        if values is None:
            raise SolverError(f"the network subproblem of hour {self.hour + 1} has no solution")
        self.write(values, out)
        return values

    def _cut(self) -> Cut:
        """Its slopes are the reduced costs, less the part due to the schedule's own rows and costs."""
        live, count = self.live, len(self._cost)
        duals = live.highs.duals()
        own_duals = duals[: self._schedule.shape[0]]
        slopes = live.highs.reduced_costs()[:count] - self._cost + self._schedule_transposed @ own_duals
        values, shared = live.unlifted, ~self._is_private
        cost = self._network_cost @ values[:count] + self.formulation.settings.voll * values[self._paid].sum()
        # The cut must hold for the model itself, which has no margins.
        for row, loss, _ in self._state_cuts:
            if loss in self._margin_columns:
                cost -= duals[row] * (self._margin_mw - values[self._margin_columns[loss]]).sum()
        return Cut.through(cost, live.columns[shared], slopes[shared], values[:count][shared])

    def _counts(self, loss: Loss) -> bool:
        """A breaker that cannot fail, given today's operations, needs no state."""
        return (
            loss.kind == "contingency"
            or self._failure_price[np.searchsorted(self.formulation.at_risk, loss.branches[0])] > 0
        )

    def scout(self, x: np.ndarray) -> None:
        """Try every loss on a schedule, to learn of the troubles that screening cannot see."""
        self._states.take(x)
        self.troubles |= {
            loss.name
            for loss in self.losses
            if self._states.least_shortfall(loss) > self._margin_mw[-1] + NO_SHORTFALL_MW
        }

    def suspects(self, out: np.ndarray) -> list[Loss]:
        """The losses to look at first."""
        if not any(map(self._counts, self.losses)):
            return []
        ranked = dict.fromkeys(
            [*self._screen.suspects(out), *(loss for loss in self.losses if loss.name in self.troubles)]
        )
        return [loss for loss in ranked if self._counts(loss)]

    def _respond(self) -> dict[Loss, Response]:
        return {loss: self._states.respond(loss) for loss in self.losses if self._counts(loss)}

    def _foreseen(self, loss: Loss, values: np.ndarray) -> float:
        column = self._shortfall_column.get(loss)
        foreseen = 0.0 if column is None else values[column]
        # Where load is shed anyway, or only by a chance failure, a little more is not worth another cut.
        is_paid = foreseen > NO_SHORTFALL_MW or loss.kind == "breaker"
        return foreseen + NO_SHORTFALL_MW + is_paid * self._margin_mw[-1] * _PAID_TOLERANCE

    def _add_cuts(self, losses: list[Loss], values: np.ndarray, most: int = _CUTS_A_ROUND) -> list[Loss]:
        """Cut off the first states that shed more than the hour has allowed for, and return them."""
        live, added = self.live, []
        for loss in losses:
            if self._states.least_shortfall(loss) <= self._foreseen(loss, values):
                continue
            cut, state = self._states.cut()
            if loss.kind == "breaker":
                self._shortfall_column[loss] = int(
                    live.local(np.array([self.formulation.shed_if_failed(loss)]))[0]
                )
            elif loss not in self._shortfall_column:
                self._paid.extend(live.highs.add_columns(np.array([self.formulation.settings.voll])))
                self._shortfall_column[loss] = self._paid[-1]
                prices = _MARGINS[:, 1] * self.formulation.typical_price
                self._margin_columns[loss] = live.highs.add_columns(prices, 0.0, self._margin_mw)
            columns = live.local(cut.columns)
            live.load_branches_of(columns)
            allowed, least = [self._shortfall_column[loss]], cut.constant
            if loss in self._margin_columns:
                allowed, least = [*allowed, *self._margin_columns[loss]], least + self._margin_mw.sum()
            row = live.highs.add_row([*allowed, *columns], [*np.ones(len(allowed)), *-cut.slopes], least)
            self.troubles.add(loss.name)
            self._state_cuts.append((row, loss, state))
            added.append(loss)
            if len(added) == most:
                break
        return added
