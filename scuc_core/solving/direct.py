"""The whole model as one MILP. Branch limits and N-1 states join it once a schedule breaks them."""

from __future__ import annotations

import numpy as np

from scuc_core.model.model import Level
from scuc_core.model.snapshots import Loss
from scuc_core.results.outcome import Prices
from scuc_core.solving import tuning
from scuc_core.solving.extract import closed_branches
from scuc_core.solving.formulation import Formulation, Solution
from scuc_core.solving.live import Live
from scuc_core.solving.prices import sensitivity, split_prices
from scuc_core.solving.states import respond_to
from scuc_core.solving.table import Choice, HourTable
from scuc_core.solving.tracker import Tracker

_NEARLY = 0.9
"""A branch at this share of a limit in the relaxation will probably reach it in some schedule."""
_STATES_A_ROUND = 3
"""For each hour."""


class Direct:
    """The program without its templates and estimates, loaded whole."""

    def __init__(self, formulation: Formulation, tracker: Tracker) -> None:
        self.tracker = tracker
        self._load(formulation)

    def search(self, start: np.ndarray | None) -> None:
        """Until the gap is proven or time is up."""
        tracker = self.tracker
        if start is not None and (solution := self.dispatch(start)):
            tracker.offer(solution)
        if len(self.live.broken_branches(np.full(len(self.live.columns), np.inf))):
            self._free()
            if (relaxed := self.live.solve(tracker.must_halt)) is not None:
                tracker.prove(self.live.highs.objective)
                self.live.load_branches(self.live.broken_branches(relaxed, _NEARLY))
        options = {"mip_rel_gap": tracker.target}
        bound_only = tracker.is_nearly_proven and not self.is_tightened
        while not tracker.is_over():
            live, shape = self.live, self._shape()
            self._free()
            seed = tracker.best.x_in(self.formulation)[live.columns[live.integer]] if tracker.best else None
            effort = tuning.LEAN if self.is_tightened else tuning.search_options()
            outcome = live.highs.solve_mip(
                live.integer,
                (tuning.BOUND_ONLY if bound_only else effort)
                | options
                | {"time_limit": tracker.seconds_left},
                None if seed is None else np.round(seed),
                self._on_solution,
                tracker.hear,
            )
            tracker.prove(outcome.bound)
            if outcome.values is None:
                return
            live.load_branches(live.broken_branches(live.lift(outcome.values)))
            if solution := self.dispatch(x := self._in_program(outcome.values), x):
                tracker.offer(solution)
                self._embed_violated(solution)
            if bound_only:
                bound_only = False
            elif self._shape() == shape:
                # HiGHS's own gap counts shedding in its denominator, and ours does not.
                if "mip_abs_gap" in options:
                    return
                options = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.99 * tracker.allowance()}

    def tighten(self, tables: list[HourTable]) -> None:
        """Add the tables' cuts, which every schedule keeps and the big-M relaxation does not."""
        Choice(tables, self.live)
        self.live.load_branches(
            np.flatnonzero(np.any([table.live.loaded_branches for table in tables], axis=0))
        )
        self.is_tightened = True

    def dispatch(
        self, x: np.ndarray, network: np.ndarray | None = None, elastic: bool = False
    ) -> Solution | None:
        """The best dispatch for the commitment and topology in `x`.

        The network's own binaries are taken from `network` if it is given. `elastic` allows imbalance.
        """
        formulation, live = self.formulation, self.live
        fixed = live.local(formulation.binaries) if network is None else live.integer
        columns = live.columns[fixed]
        wanted = np.round(
            x[columns]
            if network is None
            else np.where(formulation.program.level[columns] == Level.NETWORK, network[columns], x[columns])
        )
        if ((wanted < live.lower[fixed]) | (wanted > live.upper[fixed])).any():
            return None
        self._free()
        live.highs.set_bounds(live.local(formulation.imbalance), 0.0, np.inf if elastic else 0.0)
        live.highs.set_bounds(fixed, wanted, wanted)
        values = live.solve()
        if values is not None and not live.is_whole(values):
            values = live.solve_mip(self.tracker.target / 5, self.tracker.seconds_left)
        if values is None:
            return None
        x = self._in_program(values)
        formulation.fill_free_reserve(x)
        return formulation.solution(x, respond_to(formulation, x, formulation.apart))

    def prices(self, solution: Solution) -> tuple[Prices, list[Loss]]:
        """With the states that bind, which are embedded first if they are not yet."""
        formulation, live = self.formulation, self.live
        same = solution.formulation is formulation
        found = self.dispatch(solution.x_in(formulation), solution.x if same else None)
        assert found is not None
        if self._embed_violated(found):
            return self.prices(solution)
        if not same:
            self.dispatch(found.x, found.x)
        snapshots = np.arange(formulation.first_template)
        by_snapshot = sensitivity(formulation, live, snapshots)
        for at in snapshots[formulation.hours :]:
            hour = formulation.model.snapshots.hour[at]
            by_snapshot[hour] = by_snapshot[hour].plus(by_snapshot[at])
        binding = [
            loss
            for loss, state in zip(formulation.embedded, by_snapshot[formulation.hours :], strict=True)
            if state.binds
        ]
        return split_prices(formulation, by_snapshot[: formulation.hours], closed_branches(solution)), binding

    def _load(self, formulation: Formulation) -> None:
        self.formulation, program = formulation, formulation.program
        rows = np.flatnonzero(
            (program.row_level != Level.ESTIMATE) & (program.row_snapshot < formulation.first_template)
        )
        self.live = Live(
            program, rows, np.flatnonzero(formulation.is_solved), formulation.cost, program.offset
        )
        self.is_tightened = False

    def _embed_violated(self, solution: Solution) -> bool:
        """Returns whether any state joined the model."""
        formulation = self.formulation
        price = dict(zip(formulation.at_risk.tolist(), formulation.failure_price(solution.x), strict=False))
        worst_first = sorted(solution.responses, key=lambda loss: -solution.responses[loss].shortfall)
        added: list[list] = [[] for _ in range(formulation.hours)]
        for loss in worst_first:
            counts = loss.kind == "contingency" or price[loss.branches[0]] > 0
            if counts and solution.responses[loss].shortfall and len(added[loss.hour]) < _STATES_A_ROUND:
                added[loss.hour].append(loss)
        if not any(added):
            return False
        loaded = np.flatnonzero(self.live.loaded_branches)
        embedded = [*formulation.embedded, *(loss for losses in added for loss in losses)]
        self._load(Formulation(formulation.study, embedded, like=formulation))
        self.live.load_branches(loaded)
        return True

    def _shape(self) -> tuple[int, int]:
        return len(self.formulation.embedded), int(self.live.loaded_branches.sum())

    def _free(self) -> None:
        live = self.live
        live.highs.set_bounds(live.local(self.formulation.imbalance), 0.0, 0.0)
        live.highs.set_bounds(live.integer, live.lower[live.integer], live.upper[live.integer])

    def _in_program(self, values: np.ndarray) -> np.ndarray:
        x = np.zeros(self.formulation.program.size)
        x[self.live.columns] = values[: len(self.live.columns)]
        return x

    def _on_solution(self, values: np.ndarray) -> None:
        lifted = self.live.lift(values)
        waiting = ~self.live.loaded_branches[self.live.broken_branches(lifted)]
        if not self.formulation.apart and not waiting.any():
            self.tracker.offer(self.formulation.solution(self._in_program(lifted)))
