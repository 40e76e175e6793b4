"""All the hours' subproblems, solved in order, and on a large network by two threads."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np

from scuc_core.solving.formulation import Formulation, Solution, group
from scuc_core.solving.hour import Care, Hour, Outcome
from scuc_core.solving.states import Cut

T = TypeVar("T")
_SAFE_GUESS_C = 1.0
"""An hour that starts warmer than was guessed must solve all its states again, so the guess errs high."""


@dataclass(frozen=True)
class Sweep:
    """Every hour solved once, for one topology or for several."""

    solution: Solution
    """A schedule if the commitment was whole and the care complete; its cost is an estimate otherwise."""
    estimate: float
    outcomes: list[list[Outcome]]
    """By hour and topology."""
    is_complete: bool


class Day:
    """The hours are independent but for conductor temperature, which each hands to the next."""

    def __init__(self, formulation: Formulation, halt: Callable[[], bool]) -> None:
        self.formulation, self._halt = formulation, halt
        program = formulation.program
        losses = group(np.array([loss.hour for loss in formulation.apart], dtype=int), formulation.hours)
        self.hours = [
            Hour(formulation, at, *dispatch, [formulation.apart[index] for index in losses[at]])
            for at, dispatch in enumerate(formulation.dispatch_by_hour())
        ]
        for before, after in pairwise(self.hours):
            before.carry_out(after.live.columns[after.carried_in])
        self.carried = np.concatenate([hour.live.columns[hour.carried_out] for hour in self.hours])
        self._carry_price = np.zeros(program.size)
        self._last_carried = program.lower[self.carried]
        self._is_cold = True

    def sweep(
        self,
        x: np.ndarray,
        care: Care,
        topologies: Sequence[Sequence[np.ndarray | None]] | None = None,
        least_on: np.ndarray | None = None,
        most_apart: float = np.inf,
    ) -> Sweep:
        """Solve each hour around `x`, in its topology or in each of the given ones, keeping the cheapest.

        With `least_on`, the hours are loosened (see `Hour.loosen`) and form no schedule. Nor do they once
        an hour pays more than `most_apart` for its states: the hours after it then take less care.
        """
        formulation = self.formulation
        if topologies is None:
            topologies = [[x[formulation.of_hour("is_closed", hour)]] for hour in range(formulation.hours)]
        start = x.copy()
        start[self.carried] = self._last_carried
        if care is Care.COMPLETE and formulation.apart:
            warmer = self._last_carried + _SAFE_GUESS_C
            start[self.carried] = np.minimum(warmer, formulation.program.upper[self.carried])
        failure_price = formulation.failure_price(x)
        chosen: dict[int, Outcome] = {}
        outcomes: list[list[Outcome]] = [[] for _ in self.hours]

        def solve(hour: Hour, out: np.ndarray, care: Care) -> None:
            hour.centre(x, failure_price, self._carry_price[hour.live.columns[hour.carried_out]])
            if least_on is not None:
                hour.loosen(least_on[:, hour.hour])
            outcomes[hour.hour] = [
                hour.solve(out, closed, care, self._halt) for closed in topologies[hour.hour]
            ]
            chosen[hour.hour] = min(outcomes[hour.hour], key=lambda outcome: outcome.cost)
            if chosen[hour.hour] is not outcomes[hour.hour][-1]:
                hour.write(chosen[hour.hour].values, out)

        def chain(hours: Sequence[Hour]) -> None:
            out, basis, own_care = start.copy(), None, care
            for hour in hours:
                if self._is_cold and basis:
                    hour.live.load_branches(np.flatnonzero(self.hours[hour.hour - 1].live.loaded_branches))
                    hour.live.highs.start_from(basis)
                if hour is not hours[0]:
                    hour.troubles |= self.hours[hour.hour - 1].troubles
                solve(hour, out, own_care)
                if chosen[hour.hour].apart > most_apart:
                    own_care = Care.QUICK
                basis = self._is_cold and hour.live.highs.basis()

        in_halves(formulation, chain, self.hours)
        self._is_cold = False
        self._share_troubles()
        if any(outcome.apart > most_apart for outcome in chosen.values()):
            care = Care.QUICK
        out = start
        for hour in self.hours:
            # The second thread had to guess the temperatures that the first would leave.
            if (
                care is Care.COMPLETE
                and (out[hour.live.columns[hour.carried_in]] > hour.assumed + 1e-3).any()
            ):
                solve(hour, out, care)
            hour.write(chosen[hour.hour].values, out)
        self._last_carried = out[self.carried]
        self._reprice([outcome.cut for outcome in chosen.values()])
        responses = {
            loss: response for at in sorted(chosen) for loss, response in chosen[at].responses.items()
        }
        solution = formulation.solution(out, responses)
        unseen = 0.0 if care is Care.COMPLETE else sum(outcome.apart for outcome in chosen.values())
        return Sweep(solution, solution.objective + unseen, outcomes, care is Care.COMPLETE)

    def scout(self, x: np.ndarray) -> None:
        """See `Hour.scout`. The lightest and the heaviest hour stand for the rest."""
        load = self.formulation.grid.load_mw.sum(axis=0)
        hours = [self.hours[at] for at in {int(load.argmin()), int(load.argmax())}]
        if self.formulation.settings.security == "n-1" and len(self.hours) > 4:
            with ThreadPoolExecutor(2) as pool:
                list(pool.map(lambda hour: hour.scout(x), hours))
            self._share_troubles()

    def _share_troubles(self) -> None:
        troubles = set().union(*(hour.troubles for hour in self.hours))
        for hour in self.hours:
            hour.troubles |= troubles

    def _reprice(self, cuts: list[Cut]) -> None:
        """Charge each hour what the heat that it leaves behind has just cost the next."""
        price = np.zeros(len(self._carry_price))
        for cut in cuts:
            price[cut.columns] += np.maximum(cut.slopes, 0.0)
        self._carry_price[self.carried] = price[self.carried]


def in_halves(
    formulation: Formulation,
    work: Callable[[Sequence[T]], None],
    items: Sequence[T],
    middle: int | None = None,
) -> None:
    """Work through the items, on a large network as two halves. The outcome is the same on one core."""
    if formulation.is_small or len(items) < 4:
        work(items)
        return
    middle = len(items) // 2 if middle is None else middle
    halves = [items[:middle], items[middle:]]
    with ThreadPoolExecutor(min(2, os.cpu_count() or 1)) as pool:
        list(pool.map(work, halves))
