"""The network subproblem: one hour dispatched on its network, with commitment fixed.

Sheikh (78)-(79), Khodaei (13)-(18), Nick (11). The papers fix dispatch at the master's value and measure
the violation. Here the hour dispatches economically, within its share of each ramp's slack, so the hours
together always form a schedule, and one cut carries losses, congestion and voltage.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from scuc_core.model.model import Level
from scuc_core.model.snapshots import Loss
from scuc_core.solving.formulation import Formulation, Response
from scuc_core.solving.guard import Guard
from scuc_core.solving.highs import SolverError
from scuc_core.solving.live import Live
from scuc_core.solving.prices import Sensitivity, sensitivity
from scuc_core.solving.states import Cut

_FREE_ROUNDS = 2
_WARMER_C = 200.0
"""Times the gap. An hour that starts warmer than assumed must solve its states again, so it errs high."""
_GOOD_ENOUGH = 0.25
"""Of the gap: what a dispatch whose states are already solved may cost above the hour's best."""


class Care(IntEnum):
    """How thoroughly an hour deals with the states that are not embedded. The value limits its rounds."""

    KNOWN = 0
    """Only the cuts that it has."""
    QUICK = 2
    """A few rounds of cuts from the suspects."""
    SETTLED = 40
    """Until no suspect is violated."""
    COMPLETE = 60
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
    care: Care
    """What was achieved."""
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
        self.formulation, self.hour = formulation, hour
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
        self._closes = np.flatnonzero(np.isin(live.columns, formulation["closes"]))
        self.guard = Guard(formulation, hour, losses, live)
        self._schedule_bounds = program.row_lower[schedule_rows], program.row_upper[schedule_rows]
        self._kept: Outcome | None = None
        """The last dispatch that passed its states."""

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
        lower = np.where(np.isfinite(program.row_lower[rows]), upper, -np.inf)
        live.highs.set_row_bounds(self._shared, lower, upper)
        self._schedule_bounds[0][self._shared], self._schedule_bounds[1][self._shared] = lower, upper
        if not np.array_equal(failure_price, self.guard.failure_price):
            self._kept, self.guard.failure_price = None, failure_price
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
        self,
        out: np.ndarray,
        closed: np.ndarray | None,
        care: Care,
        halt: Callable[[], bool],
        most_apart: float = np.inf,
    ) -> Outcome:
        """Dispatch the hour into `out`, from which it also takes the temperatures before it.

        With `closed` None, line states may lie anywhere from 0 to 1. It gives up once its states are known to
        cost more than `most_apart`.
        """
        live, guard = self.live, self.guard
        start_c = out[live.columns[self.carried_in]]
        warmer = start_c + _WARMER_C * min(self.formulation.settings.gap, 0.005) * bool(guard.losses)
        assumed = np.maximum(np.minimum(warmer, live.upper[self.carried_in]), start_c)
        live.highs.set_bounds(self.carried_in, assumed, assumed)
        live.highs.set_bounds(self._closed, *((0.0, 1.0) if closed is None else (closed, closed)))
        self._keep_reserve(live.lower)
        values, reached, responses = self._dispatch(out), Care.KNOWN, {}
        if care and (kept := self._still_serving(values, start_c, closed)):
            self.write(kept.values, out)
            if kept.care >= care:
                return replace(kept, cut=self._cut())
            values, reached = np.pad(kept.values, (0, len(values) - len(kept.values))), kept.care
        for round_number in range(care if guard.losses else 0):
            if guard.paid(values) > most_apart:
                return self._outcome(self._cut(), values, Care.QUICK, {})
            if halt():
                break
            if round_number >= _FREE_ROUNDS or reached:
                # Reserve that is free to move flees from each cut to a unit that the next must rule out.
                self._keep_reserve(values)
            if reached or guard.passes_suspects(out, values):
                reached = Care.SETTLED
                if care < Care.COMPLETE or guard.foresaw(responses := guard.respond(out), values):
                    break
            values, reached, responses = self._dispatch(out), Care.KNOWN, {}
        cut = self._cut()
        if care is Care.COMPLETE:
            if not live.is_whole(values):
                values, responses = self._write(live.solve_mip(), out), {}
            reached, responses = care, responses or guard.respond(out)
        outcome = self._outcome(cut, values, reached, responses)
        if reached and guard.losses:
            self._kept = outcome
        return outcome

    def write(self, values: np.ndarray, out: np.ndarray) -> None:
        """Put the hour's part of a solution in place."""
        for local in (self.written, self._decided):
            out[self.live.columns[local]] = values[local]
        self.formulation.fill_free_reserve(out, slice(self.hour, self.hour + 1))

    def sensitivity(self, out: np.ndarray, row_prices: np.ndarray) -> tuple[Sensitivity, list[Loss]]:
        """The hour's duals when the master prices the rows that it shares, in place of their being held,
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
        parts += [(loss, state, duals[row]) for row, loss, state in self.guard.cuts if duals[row] > 1e-7]
        for _, state, weight in parts:
            total = total.plus(state, weight)
        live.highs.set_costs(self.written, self._cost[self.written])
        return total, [loss for loss, _, _ in parts]

    def _outcome(self, cut: Cut, values: np.ndarray, care: Care, responses: dict[Loss, Response]) -> Outcome:
        live, apart = self.live, self.guard.paid(values)
        failures = self.guard.failure_price @ values[self._shed_if_failed]
        return Outcome(
            cut,
            float(live.cost @ values[: len(live.cost)] + failures + apart),
            apart,
            values,
            care,
            responses,
        )

    def _still_serving(
        self, values: np.ndarray, start_c: np.ndarray, closed: np.ndarray | None
    ) -> Outcome | None:
        """The kept outcome, if its dispatch still fits the hour and costs little more than `values`."""
        if (kept := self._kept) is None:
            return None
        live, count = self.live, len(self._cost)
        old = kept.values[:count].copy()
        if np.abs(old[self._is_on] - values[self._is_on]).max(initial=0.0) > 1e-6:
            return None
        if closed is not None and np.abs(old[self._closed] - closed).max(initial=0.0) > 1e-6:
            return None
        if (start_c > old[self.carried_in] + 1e-3).any() or not self._closes_alike(old, values):
            return None
        old[live.input_columns] = values[live.input_columns]
        activity, (lower, upper) = self._schedule @ old, self._schedule_bounds
        if ((activity < lower - 1e-6) | (activity > upper + 1e-6)).any():
            return None
        least = self._cost @ values[:count] + self.guard.paid(values)
        production = abs((live.cost - self._network_cost) @ values[:count])
        spare = _GOOD_ENOUGH * self.formulation.settings.gap * production + 1e-6
        return kept if self._cost @ old + kept.apart <= least + spare else None

    def _closes_alike(self, one: np.ndarray, other: np.ndarray) -> bool:
        """A breaker's closing is the one input from the schedule that the network's rows read."""
        return bool(np.abs(one[self._closes] - other[self._closes]).max(initial=0.0) < 1e-6)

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
        cost = self._network_cost @ values[:count] + self.guard.paid(values)
        cost -= self.guard.margin_value(duals, values)
        return Cut.through(cost, live.columns[shared], slopes[shared], values[:count][shared])
