"""Chooses the method, and lets one method finish what the other began."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from scuc_core.model.snapshots import Loss
from scuc_core.results.outcome import Prices
from scuc_core.results.result import Result
from scuc_core.solving.benders import MANY_UNITS, Benders
from scuc_core.solving.direct import Direct
from scuc_core.solving.extract import closed_branches, from_result, is_fed, sources_on
from scuc_core.solving.formulation import Formulation, Solution
from scuc_core.solving.small import SmallBenders
from scuc_core.solving.states import unavoidable_shortfalls
from scuc_core.solving.tracker import Tracker
from scuc_core.study import Study

_WHOLE_DAY_COLUMNS = 40_000
"""Up to this size, the whole day's network is solved as one LP where that gives an exact answer."""
_TIGHTENING_ROUNDS = 2
_NOTICEABLE_MW = 0.1


class Searcher:
    """Searches one study's linear model. The outcome is in `tracker`."""

    def __init__(self, study: Study, tracker: Tracker) -> None:
        self.tracker = tracker
        tracker.method = _method(study)
        self.formulation = Formulation(study, embed_listed=tracker.method == "direct")
        self._fits_whole = (
            self.formulation.has_tables or self.formulation.is_solved.sum() <= _WHOLE_DAY_COLUMNS
        )

    @cached_property
    def benders(self) -> Benders:
        """Its hours also polish the direct method's schedules."""
        return Benders(self.formulation, self.tracker)

    @cached_property
    def direct(self) -> Direct:
        """It also finishes a small decomposition that has stalled."""
        return Direct(self.formulation, self.tracker)

    def search(self, start: Result | None = None) -> None:
        """Find the schedule, and take needless operations out of it."""
        formulation, tracker, seed = self.formulation, self.tracker, self.seed(start)
        is_direct = tracker.method == "direct"
        if (
            formulation.has_tables
            and not formulation.apart
            and (len(formulation.grid.switchable) or not is_direct)
        ):
            small = SmallBenders(formulation, tracker, self.direct)
            small.search(seed, **({"rounds": _TIGHTENING_ROUNDS} if is_direct else {}))
            if not tracker.is_over():
                self.direct.tighten(small.tables)
                self.direct.search(None)
        elif is_direct:
            self.direct.search(seed)
        else:
            if seed is not None and self._is_exact:
                self._offer_exact(seed)
            self.benders.begin(seed)
            has_network = _has_network(formulation.study)
            if has_network:
                self.benders.search()
            if tracker.best and self._is_exact:
                self._offer_exact(tracker.best.x)
            if not tracker.is_over() and (self._fits_whole or not has_network or tracker.best is None):
                self.direct.search(None)
        self._polish()

    def seed(self, start: Result | None) -> np.ndarray | None:
        """An earlier result's decisions, if they fit this study."""
        found = start and from_result(self.formulation, start)
        return self.placed(*found) if found else None

    def placed(self, x: np.ndarray, closed: np.ndarray) -> np.ndarray | None:
        """`x` with the switchable lines as in `closed`; None if the breakers cannot do that."""
        if len(closed):
            return self.benders.positions.fewest(x, closed)
        if self.formulation.switching_columns.size:
            x[self.formulation["is_operation_count"][:, 0]] = 1.0
        return x

    def cost_of(self, x: np.ndarray) -> float | None:
        """The objective with the commitment and topology of `x`; None if they allow no schedule."""
        found = self._dispatch(x)
        return found.objective if found and found.is_balanced else None

    def worse_off(self, x: np.ndarray, solution: Solution) -> set[str]:
        """The contingencies that would shed more with the commitment of `x` than with the solution's.

        Of many, only the solution's suspects are tried, each alone, in the hours that lose a unit.
        """
        formulation, anyway = self.formulation, solution.shortfalls()
        allowed = {loss: anyway.get(loss, 0.0) + _NOTICEABLE_MW for loss in formulation.contingencies}
        if self._is_exact:
            found = self.direct.dispatch(x, elastic=True)
            shortfalls = found.shortfalls() if found else {}
        else:
            lacks = (solution["is_on"] - x[formulation["is_on"]] > 0.5).any(axis=0)
            suspects = [*formulation.listed(), *solution.formulation.embedded, *self.benders.suspects(x)]
            chosen = {loss: allowed[loss] for loss in suspects if loss in allowed and lacks[loss.hour]}
            shortfalls = unavoidable_shortfalls(formulation, x, chosen)
        return {loss.name for loss, mw in shortfalls.items() if mw > allowed.get(loss, np.inf)}

    def prices(self, solution: Solution) -> tuple[Prices, list[Loss]]:
        """With the solution's commitment and topology fixed, and the losses that bind."""
        if self._is_exact or self.tracker.method == "direct" or solution.formulation is not self.formulation:
            prices, binding = self.direct.prices(solution)
        else:
            prices, binding = self.benders.prices(solution)
        if self.formulation.settings.network != "none":
            # Where no source runs, duals are arbitrary, and one more MW would be shed.
            dead = ~is_fed(self.formulation.grid, closed_branches(solution), sources_on(solution))
            prices.energy[dead], prices.loss[dead], prices.congestion[dead] = (
                self.formulation.settings.voll,
                0,
                0,
            )
        return prices, binding

    @property
    def _is_exact(self) -> bool:
        return self._fits_whole and not self.formulation.apart

    def _dispatch(self, x: np.ndarray) -> Solution | None:
        return self.direct.dispatch(x) if self._is_exact else self.benders.settle(x, keep=False)

    def _offer_exact(self, x: np.ndarray) -> None:
        if found := self.direct.dispatch(x):
            self.tracker.offer(found)

    def _polish(self) -> None:
        tracker, formulation, best = self.tracker, self.formulation, self.tracker.best
        if best is None or not len(formulation.grid.switchable):
            return
        moving = np.flatnonzero(best["operations"][:, 0] > 0.5)
        own = (
            best
            if best.formulation is formulation
            else Solution(formulation, best.x_in(formulation), best.objective, best.shedding)
        )
        if len(moving):
            self.benders.positions.improve(self.benders.day, own, moving, self._dispatch, tracker)


def _has_network(study: Study) -> bool:
    return study.settings.network != "none" and bool(study.branches)


def _method(study: Study) -> str:
    """Decomposition pays once there is a network to take out of the problem, or enough units for a dive."""
    settings = study.settings
    if settings.method != "auto":
        return settings.method
    return "benders" if _has_network(study) or len(study.units) >= MANY_UNITS else "direct"
