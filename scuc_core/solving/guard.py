"""The third level of the decomposition: cuts from an hour's states, added to that hour's subproblem."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from scuc_core.model.snapshots import Loss
from scuc_core.solving.formulation import Formulation, Response
from scuc_core.solving.live import Live
from scuc_core.solving.prices import Sensitivity
from scuc_core.solving.screening import Screen
from scuc_core.solving.states import NO_SHORTFALL_MW, StateProblem

_CUTS_A_ROUND = 4
_MARGINS = np.array([[1.0, 0.2], [0.03, 10.0]])
"""Cuts only approach a curved limit, so a contingency's aim inside it: far where that is cheap, as more
reserve is, and a little otherwise. Each row is a margin, as a multiple of the gap times the hour's load,
and the most that a MW of it may cost, as a multiple of the units' typical price."""
_PAID_TOLERANCE = 1e-3
"""Of the narrow margin."""


class Guard:
    """For the `losses` of one hour that are not embedded in its `live` subproblem.

    Methods take the schedule as `x`, by column of the program, and as `values`, by column of `live`.
    """

    def __init__(self, formulation: Formulation, hour: int, losses: list[Loss], live: Live) -> None:
        self.formulation, self.hour, self.losses, self.live = formulation, hour, losses, live
        self.failure_price = np.zeros(0)
        self.troubles: set[str] = set()
        """The names of the losses that have needed a cut, here or in another hour."""
        self.cuts: list[tuple[int, Loss, Sensitivity]] = []
        """Each with its row."""
        self._shortfall_column: dict[Loss, int] = {}
        self._margin_columns: dict[Loss, np.ndarray] = {}
        load_mw = np.abs(formulation.grid.load_mw[:, hour]).sum()
        self._margin_mw = _MARGINS[:, 0] * min(formulation.settings.gap, 0.01) * load_mw
        self._failing: list[Loss] = []

    def paid(self, values: np.ndarray) -> float:
        """For what the cuts say that contingencies would shed."""
        columns = [self._shortfall_column[loss] for loss in self._margin_columns]
        return self.formulation.settings.voll * float(values[columns].sum())

    def margin_value(self, duals: np.ndarray, values: np.ndarray) -> float:
        """What the margins add to the hour's cost. The master's cut must hold without them."""
        return sum(
            duals[row] * (self._margin_mw - values[self._margin_columns[loss]]).sum()
            for row, loss, _ in self.cuts
            if loss in self._margin_columns
        )

    def suspects(self, x: np.ndarray) -> list[Loss]:
        """The losses to look at first."""
        if not any(map(self._counts, self.losses)):
            return []
        known = [loss for loss in self.losses if loss.name in self.troubles]
        return [loss for loss in dict.fromkeys([*self._screen.suspects(x), *known]) if self._counts(loss)]

    def passes_suspects(self, x: np.ndarray, values: np.ndarray) -> bool:
        """If not, the first few that fail are cut off."""
        self._states.take(x)
        self._failing = self._cut_off(self._failing, values) or self._cut_off(self.suspects(x), values)
        return not self._failing

    def respond(self, x: np.ndarray) -> dict[Loss, Response]:
        """To every loss."""
        if self.losses:
            self._states.take(x)
        return {loss: self._states.respond(loss) for loss in self.losses if self._counts(loss)}

    def foresaw(self, responses: dict[Loss, Response], values: np.ndarray) -> bool:
        """Whether the cuts allowed for what these latest responses shed. If not, more are added."""
        unforeseen = [loss for loss, it in responses.items() if it.shortfall > self._foreseen(loss, values)]
        self._failing = self._cut_off(unforeseen, values, len(unforeseen))
        return not self._failing

    @cached_property
    def _states(self) -> StateProblem:
        return StateProblem(self.formulation, self.hour)

    @cached_property
    def _screen(self) -> Screen:
        return Screen(self.formulation, self.hour, self.losses)

    def _counts(self, loss: Loss) -> bool:
        """A breaker that cannot fail, given today's operations, needs no state."""
        at_risk = self.formulation.at_risk
        return (
            loss.kind == "contingency" or self.failure_price[np.searchsorted(at_risk, loss.branches[0])] > 0
        )

    def _foreseen(self, loss: Loss, values: np.ndarray) -> float:
        column = self._shortfall_column.get(loss, len(values))
        foreseen = values[column] if column < len(values) else 0.0
        # Where load is shed anyway, or only by a chance failure, a little more is not worth another cut.
        is_paid = foreseen > NO_SHORTFALL_MW or loss.kind == "breaker"
        return foreseen + NO_SHORTFALL_MW + is_paid * self._margin_mw[-1] * _PAID_TOLERANCE

    def _cut_off(self, losses: list[Loss], values: np.ndarray, most: int = _CUTS_A_ROUND) -> list[Loss]:
        """The first states that shed more than the hour has allowed for."""
        failing: list[Loss] = []
        for loss in filter(self._counts, losses):
            if len(failing) == most:
                break
            if self._states.least_shortfall(loss) > self._foreseen(loss, values):
                self._add_cut(loss)
                failing.append(loss)
        return failing

    def _add_cut(self, loss: Loss) -> None:
        formulation, live = self.formulation, self.live
        cut, state = self._states.cut()
        if loss.kind == "breaker":
            self._shortfall_column[loss] = int(live.local(np.array([formulation.shed_if_failed(loss)]))[0])
        elif loss not in self._shortfall_column:
            self._shortfall_column[loss] = live.highs.add_columns(np.array([formulation.settings.voll]))[0]
            prices = _MARGINS[:, 1] * formulation.typical_price
            self._margin_columns[loss] = live.highs.add_columns(prices, 0.0, self._margin_mw)
        columns = live.local(cut.columns)
        live.load_branches_of(columns)
        allowed, least = [self._shortfall_column[loss]], cut.constant
        if loss in self._margin_columns:
            allowed, least = [*allowed, *self._margin_columns[loss]], least + self._margin_mw.sum()
        row = live.highs.add_row([*allowed, *columns], [*np.ones(len(allowed)), *-cut.slopes], least)
        self.troubles.add(loss.name)
        self.cuts.append((row, loss, state))
