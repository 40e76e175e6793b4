"""The contingency subproblem: one hour's network after a loss, with the schedule fixed.

Sheikh (80)-(83), Khodaei (19)-(31), Nick (12).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scuc_core.model.snapshots import Loss
from scuc_core.results.schedule import State
from scuc_core.solving.flows import linear_flows
from scuc_core.solving.formulation import Formulation, Response
from scuc_core.solving.highs import SolverError
from scuc_core.solving.live import Live
from scuc_core.solving.prices import Sensitivity, sensitivity

NO_SHORTFALL_MW = 1e-5
# Per MW moved and per line switched, against 1 per MW shed: among equal responses, take the least action.
_MOVE_PRICE, _SWITCH_PRICE = 1e-5, 1e-4


@dataclass(frozen=True)
class Cut:
    """A quantity is at least `constant + slopes @ x[columns]`."""

    columns: np.ndarray
    slopes: np.ndarray
    constant: float

    @classmethod
    def through(cls, value: float, columns: np.ndarray, slopes: np.ndarray, at: np.ndarray) -> Cut:
        """The cut with these slopes that has this value at that point."""
        kept = np.abs(slopes) > 1e-8
        return cls(columns[kept], slopes[kept], float(value - slopes[kept] @ at[kept]))


class StateProblem:
    """An hour's template state, kept loaded, on which any loss can be imposed.

    `dispatch` gives columns of the schedule that may move too, for nothing, and the rows that hold them.
    """

    def __init__(
        self, formulation: Formulation, hour: int, dispatch: tuple[np.ndarray, np.ndarray] | None = None
    ) -> None:
        self.formulation, self.hour = formulation, hour
        self.snapshot = formulation.first_template + hour
        at = np.array([self.snapshot])
        own, rows = formulation.columns_of_snapshots(at), formulation.rows_of_snapshots(at)
        if dispatch:
            own, rows = np.append(own, dispatch[0]), np.append(rows, dispatch[1])
        live = self.live = Live(formulation.program, rows, own, np.zeros(formulation.program.size))
        live.highs.stay_near()
        self._local = {
            name: live.local(formulation[name][:, np.searchsorted(declared.columns, self.snapshot)])
            for name, declared in formulation.model.variables.items()
            if declared.elements is not None
            and declared.columns is not None
            and self.snapshot in declared.columns
        }
        self._shortfall = self._local["shortfall"][0]
        live.highs.set_costs(self._local["shortfall"], 1.0)
        prices = dict.fromkeys(("raised", "lowered", "run_back"), _MOVE_PRICE)
        prices |= dict.fromkeys(("closed_after", "opened_after"), _SWITCH_PRICE)
        tie_break = np.zeros(len(own))
        for name in prices.keys() & self._local.keys():
            tie_break[self._local[name]] = prices[name]
        tie_break[
            self._local["released"][len(formulation.study.units) :][: len(formulation.study.renewables)]
        ] = _MOVE_PRICE
        self._actions = np.flatnonzero(tie_break)
        self._action_prices = tie_break[self._actions]
        self._breaks_ties, settings = False, formulation.settings
        is_redone = settings.network == "ac" and settings.repair and not settings.corrective_switching
        self._wants_least_action = formulation.is_small or not is_redone
        self._overrides: dict[Loss, tuple[np.ndarray, np.ndarray, np.ndarray]] = {}
        self._imposed = np.zeros(0, dtype=int)

    def take(self, x: np.ndarray) -> None:
        """Fix the schedule that the losses strike."""
        self.live.take_inputs(x)
        self._closed = self.formulation.grid.closable[:, self.hour].copy()

    def least_shortfall(self, loss: Loss) -> float:
        """With any corrective switching relaxed, so that `cut` is valid for every schedule."""
        self._values = self._solve(loss, break_ties=False)
        return float(self._values[self._shortfall])

    def cut(self) -> tuple[Cut, Sensitivity]:
        """On the shortfall that `least_shortfall` has just found."""
        live, at = self.live, self.live.input_columns
        reduced = live.highs.reduced_costs()
        cut = Cut.through(self._values[self._shortfall], live.inputs, reduced[at], self._values[at])
        return cut, sensitivity(self.formulation, live, np.array([self.snapshot]))[0]

    def respond(self, loss: Loss) -> Response:
        """The least shortfall, by the least action unless the repair will find the action anew."""
        values = self._solve(loss, break_ties=self._wants_least_action)
        if not self.live.is_whole(values):
            whole = self.live.solve_mip()
            assert whole is not None
            values = whole
        shortfall = float(values[self._shortfall])
        return Response(shortfall if shortfall > NO_SHORTFALL_MW else 0.0, self._state(loss, values))

    def _solve(self, loss: Loss, break_ties: bool) -> np.ndarray:
        live = self.live
        if break_ties != self._breaks_ties:
            live.highs.set_costs(self._actions, self._action_prices * break_ties)
            self._breaks_ties = break_ties
        live.highs.set_bounds(self._imposed, live.lower[self._imposed], live.upper[self._imposed])
        if loss not in self._overrides:
            self._overrides[loss] = self._bounds_after(loss)
        self._imposed, lower, upper = self._overrides[loss]
        live.highs.set_bounds(self._imposed, lower, upper)
        values = live.solve()
        if values is None:
            raise SolverError(f"the state after losing '{loss.name}' in hour {loss.hour + 1} has no solution")
        return values

    def _bounds_after(self, loss: Loss) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        bounds: dict[int, tuple[float, float]] = {}
        for name, local in self._local.items():
            declared = self.formulation.model.variables[name]
            for case, pair in declared.overrides.items():
                if case == "breaker":
                    chosen = local if loss.kind == "breaker" else local[:0]
                else:
                    lost = loss.branches if case == "branch" else loss.sources
                    chosen = local[(declared.elements[:, None] == np.array(lost, dtype=int)).any(axis=1)]  # type: ignore[index]
                bounds |= dict.fromkeys(chosen.tolist(), pair)
        lower, upper = np.array(list(bounds.values()), dtype=float).reshape(-1, 2).T.copy()
        return np.array(list(bounds), dtype=int), lower, upper

    def _state(self, loss: Loss, values: np.ndarray) -> State:
        grid = self.formulation.grid
        named = {name: values[local, None] for name, local in self._local.items()}
        closed = self._closed.copy()
        closed[list(loss.branches)] = False
        if "in_use" in named:
            closed[grid.switchable] = named["in_use"][:, 0] > 0.5
        flows = linear_flows(grid, named, closed[:, None])
        p_mw, shed = named["output_after"][:, 0], named["shed"][:, 0]
        return State(
            loss.kind,
            loss.name,
            loss.hour + 1,
            p_mw,
            flows.q_mvar[:, 0],
            flows.vm_pu[:, 0],
            np.where(shed > 1e-6, shed, 0.0),
            closed,
            flows.current_mva[:, 0],
        )


def unavoidable_shortfalls(
    formulation: Formulation, x: np.ndarray, losses: dict[Loss, float]
) -> dict[Loss, float]:
    """What each loss would shed with the commitment in `x`, were its hour dispatched for that loss alone.

    Once a contingency sheds more than its value in `losses`, its later hours are left out.
    """
    found: dict[Loss, float] = {}
    for hour, (columns, rows, sharers) in enumerate(formulation.dispatch_by_hour()):
        failed = {loss.name for loss, shortfall in found.items() if shortfall > losses[loss]}
        if own := [loss for loss in losses if loss.hour == hour and loss.name not in failed]:
            problem = StateProblem(formulation, hour, (columns, rows[sharers == 1]))
            problem.take(x)
            live, output = problem.live, formulation.of_hour("output", hour)
            live.highs.set_bounds(live.local(formulation.of_hour("missing_reserve", hour)), 0.0, np.inf)
            live.highs.add_row(live.local(output), np.ones(len(output)), *[x[output].sum()] * 2)
            found |= {loss: problem.least_shortfall(loss) for loss in own}
    return found


def respond_to(formulation: Formulation, x: np.ndarray, losses: list[Loss]) -> dict[Loss, Response]:
    """The response of a schedule to each loss."""
    responses, problem = {}, None
    for loss in sorted(losses, key=lambda loss: loss.hour):
        if problem is None or problem.hour != loss.hour:
            problem = StateProblem(formulation, loss.hour)
            problem.take(x)
        responses[loss] = problem.respond(loss)
    return responses
