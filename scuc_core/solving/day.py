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


@dataclass(frozen=True)
class Sweep:
    """Every hour solved once, for one topology or for several."""

    solution: Solution
    """A schedule if the commitment was whole and the care complete; its cost is an estimate otherwise."""
    estimate: float
    outcomes: list[list[Outcome]]
    """By hour and topology."""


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
        most_apart: np.ndarray | None = None,
    ) -> Sweep:
        """Solve each hour around `x`, in its topology or in each of the given ones, keeping the cheapest.

        With `least_on`, the hours are loosened (see `Hour.loosen`) and form no schedule. Nor do they if
        one gives up, because its states cost more than its entry in `most_apart`.
        """
        formulation = self.formulation
        if topologies is None:
            topologies = [[x[formulation.of_hour("is_closed", hour)]] for hour in range(formulation.hours)]
        start = x.copy()
        start[self.carried] = self._last_carried
        failure_price = formulation.failure_price(x)
        chosen: dict[int, Outcome] = {}
        outcomes: list[list[Outcome]] = [[] for _ in self.hours]

        def solve(hour: Hour, out: np.ndarray) -> None:
            hour.centre(x, failure_price, self._carry_price[hour.live.columns[hour.carried_out]])
            if least_on is not None:
                hour.loosen(least_on[:, hour.hour])
            limit = np.inf if most_apart is None else most_apart[hour.hour]
            outcomes[hour.hour] = [
                hour.solve(out, closed, care, self._halt, limit) for closed in topologies[hour.hour]
            ]
            chosen[hour.hour] = min(outcomes[hour.hour], key=lambda outcome: outcome.cost)
            if chosen[hour.hour] is not outcomes[hour.hour][-1]:
                hour.write(chosen[hour.hour].values, out)

        def chain(hours: Sequence[Hour]) -> None:
            out, basis = start.copy(), None
            for hour in hours:
                if self._is_cold and basis:
                    hour.live.load_branches(np.flatnonzero(self.hours[hour.hour - 1].live.loaded_branches))
                    hour.live.highs.start_from(basis)
                if hour is not hours[0]:
                    hour.guard.troubles |= self.hours[hour.hour - 1].guard.troubles
                solve(hour, out)
                basis = self._is_cold and hour.live.highs.basis()

        in_halves(formulation, chain, self.hours)
        self._is_cold = False
        self._share_troubles()
        out = start
        for hour in self.hours:
            # The second thread had to guess the temperatures that the first would leave.
            assumed = chosen[hour.hour].values[hour.carried_in]
            if care is Care.COMPLETE and (out[hour.live.columns[hour.carried_in]] > assumed + 1e-3).any():
                solve(hour, out)
            hour.write(chosen[hour.hour].values, out)
        self._last_carried = out[self.carried]
        self._reprice([outcome.cut for outcome in chosen.values()])
        responses = {
            loss: response for at in sorted(chosen) for loss, response in chosen[at].responses.items()
        }
        solution = formulation.solution(out, responses)
        unseen = sum(outcome.apart for outcome in chosen.values() if outcome.care < Care.COMPLETE)
        return Sweep(solution, solution.objective + unseen, outcomes)

    def _share_troubles(self) -> None:
        troubles = set().union(*(hour.guard.troubles for hour in self.hours))
        for hour in self.hours:
            hour.guard.troubles |= troubles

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
