"""Why a bus sheds load: what keeps each source that has power to spare from serving it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from scuc_core.explain import words
from scuc_core.explain.holds import Holds
from scuc_core.results.result import Result
from scuc_core.results.schedule import Schedule

SHED_MW = 1e-3
AT_LIMIT = 0.99
_NEAR_C = 1.0
_NEAR_PU = 0.003
_FELT = 0.01  # the share of a transfer that a branch must carry to count as in its way
_MOST_BRANCHES = 3


@dataclass(frozen=True)
class Cause:
    """What follows 'because'. Hours with equal causes are merged, so figures go in `detail`."""

    text: str
    element: str | None = None
    detail: str = field(default="", compare=False)


class Causes:
    """Reads them off a schedule, with the help of its prices where it has them."""

    def __init__(self, result: Result, schedule: Schedule) -> None:
        self._study, self._schedule, self._grid = result.study, schedule, result._grid
        self._holds, self._result = Holds(result, schedule), result

        def table(name: str) -> np.ndarray:
            return result.branches[name].to_numpy(dtype=float).reshape(self._study.hours, -1).T

        self._rating_mva = table("rating_mva")
        self._hot = table("temperature_c") >= table("temperature_limit_c") - _NEAR_C
        self._hot &= self._study.settings.rating == "thermal"
        self._full = schedule.closed & (self._hot | (schedule.current_mva >= AT_LIMIT * self._rating_mva))
        # A limit that sheds load is worth about the value of lost load, far above any fuel saving.
        self._worth = np.nan_to_num(table("value_per_mva")) / self._study.settings.voll

    def in_hour(self, hour: int) -> Iterator[tuple[int, Cause]]:
        """Each bus that sheds, with its cause."""
        grid, schedule, closed = self._grid, self._schedule, self._schedule.closed[:, hour]
        networked = self._study.settings.network != "none"
        island = grid.islands(closed) if networked else np.zeros(grid.bus_count, dtype=int)
        full = np.flatnonzero(self._full[:, hour])
        pushes = np.zeros((len(full), grid.bus_count))
        if networked and len(full):
            # MW on each full branch, in the direction of its flow, per MW put in at each bus.
            ends = grid.incidence[full].T.toarray() / (grid.x * grid.tap)[full]
            pushes = (grid.dc_angles(closed, ends) * np.sign(schedule.flow_mw[full, hour])).T
        for bus in np.flatnonzero(schedule.shed_mw[:, hour] > SHED_MW).tolist():
            inside = island == island[bus]
            sources = np.flatnonzero(inside[grid.source_bus])
            spare = sources[self._holds.spare_mw[sources, hour] > 0]
            if not len(spare):
                yield bus, self._too_little(hour, inside, sources)
                continue
            in_the_way = pushes[:, grid.source_bus[spare]] - pushes[:, [bus]]
            in_the_way[self._rating_mva[full, hour] == 0] = 1.0
            yield bus, self._out_of_reach(hour, inside, spare, full, in_the_way)

    def _too_little(self, hour: int, inside: np.ndarray, sources: np.ndarray) -> Cause:
        study, grid = self._study, self._grid
        text = "the load is more than all sources can give"
        if not inside.all():
            text = "that part of the network has too little generation of its own"
            text = text if len(sources) else "no source can reach it"
            if ties := [
                study.branches[row] for row in np.flatnonzero(inside[grid.from_bus] != inside[grid.to_bus])
            ]:
                text += f" with {words.named_branches(ties)} out"
        if out := [study.sources[row].name for row in sources if not grid.source_available[row, hour]]:
            text += f", while {words.listing(out)} {words.agree(out, 'is', 'are')} on outage"
        load, given = grid.load_mw[inside, hour].sum(), self._schedule.p_mw[sources, hour].sum()
        detail = f"{words.amount(load)} of load, {words.amount(given)} available" if len(sources) else ""
        return Cause(text, detail=detail)

    def _out_of_reach(
        self, hour: int, inside: np.ndarray, spare: np.ndarray, full: np.ndarray, in_the_way: np.ndarray
    ) -> Cause:
        """`in_the_way` has a row per full branch and a column per spare source."""
        study, held = self._study, defaultdict(list)
        reasons = [self._holds.reason(row, hour) for row in spare]
        blocked = in_the_way.max(axis=0, initial=0.0) > _FELT
        for row, reason, behind_a_limit in zip(spare, reasons, blocked, strict=True):
            if reason and not behind_a_limit:
                held[reason].append(study.sources[row].name)
        parts = [f"{words.listing(names)} {words.agree(names, *reason)}" for reason, names in held.items()]
        element = next(iter(held.values()))[0] if held else None
        free = np.array([reason is None for reason in reasons])
        running = self._schedule.on[spare, hour]

        weight = in_the_way.max(axis=1, initial=0.0)
        worst = full[np.lexsort((-weight, -self._worth[full, hour]))]
        branches = worst[np.isin(worst, full[weight > _FELT])]
        if (self._worth[branches, hour] > _FELT).any():
            branches = branches[self._worth[branches, hour] > _FELT]
        if len(branches):
            parts.insert(0, self._at_limit(np.sort(branches[:_MOST_BRANCHES]), hour))
            element = study.branches[branches[0]].name
        elif free.any() and (other := self._other_limit(hour, inside)):
            parts.insert(0, other.text)
            element = other.element
        elif (free & ~running).any():
            names = [study.sources[row].name for row in spare[free & ~running]]
            parts.append(f"{words.listing(names)} {words.agree(names, 'is', 'are')} off: {self._why_off()}")
            element = element or names[0]
        return Cause(words.listing(parts), element) if parts else Cause(self._no_limit())

    def _at_limit(self, rows: np.ndarray, hour: int) -> str:
        branches = [self._study.branches[row] for row in rows]
        limit = "temperature limit" if self._hot[rows, hour].all() else "limit"
        state = words.agree(branches, f"is at its {limit}", f"are at their {limit}s")
        if (self._rating_mva[rows, hour] == 0).all():
            state = "can carry nothing in that weather"
        return f"{words.named_branches(branches)} {state}"

    def _other_limit(self, hour: int, inside: np.ndarray) -> Cause | None:
        """A limit that no full branch shows: one after a loss, or a voltage."""
        study, grid, schedule = self._study, self._grid, self._schedule
        worth = self._worth[:, hour] * inside[grid.from_bus]
        if worth.max(initial=0.0) > _FELT:
            branch = study.branches[int(np.argmax(worth))]
            table = self._result.contingencies
            losses = table[(table.hour == hour + 1) & (table.worst_branch == branch.name)]
            losses = losses[losses.worst_loading >= AT_LIMIT]
            after = f" after '{losses.contingency[losses.worst_loading.idxmax()]}'" if len(losses) else ""
            return Cause(
                f"more would take {words.named_branches([branch])} past its limit{after}", branch.name
            )
        if study.settings.network != "ac":
            return None
        running = schedule.on[:, hour] & inside[grid.source_bus]
        return voltage_limit(self._result, schedule.vm_pu[:, hour], schedule.q_mvar[:, hour], inside, running)

    def _why_off(self) -> str:
        if self._result.search.status != "optimal":
            return "the search ended before it found a better commitment"
        return "running would cost more than the lost load, or break a limit such as minimum output"

    def _no_limit(self) -> str:
        if self._result.search.status != "optimal":
            return "the search ended before it found a better schedule"
        if self._schedule.states:
            return "serving it would break a limit after a contingency or a breaker failure"
        return "serving it would cost more than the lost load, or break a limit in another hour"


def voltage_limit(
    result: Result, vm_pu: np.ndarray, q_mvar: np.ndarray, inside: np.ndarray, running: np.ndarray
) -> Cause | None:
    """A low voltage among the buses `inside`, or spent reactive power among the `running` sources."""
    study, grid = result.study, result._grid
    room = np.where(inside & (vm_pu > 0), vm_pu - grid.min_vm, np.inf)
    if room.min() < _NEAR_PU:
        bus = study.buses[int(np.argmin(room))].name
        return Cause(f"the voltage at bus {bus} is at its lower limit", bus)
    able = running & (grid.max_mvar > grid.min_mvar)
    spent = (able if able.any() else running) & (q_mvar >= grid.max_mvar - 1.0)
    if names := [study.sources[row].name for row in np.flatnonzero(spent)]:
        return Cause(f"{words.listing(names)} can give no more reactive power", names[0])
    return None
