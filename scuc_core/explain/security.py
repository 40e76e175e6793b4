"""What the schedule gives up after a contingency or a breaker failure."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from scuc_core.explain import words
from scuc_core.explain.causes import AT_LIMIT, SHED_MW, voltage_limit
from scuc_core.explain.shedding import shedding_buses
from scuc_core.physics.grid import field
from scuc_core.results.result import Result
from scuc_core.results.schedule import Schedule, State
from scuc_core.results.score import lost_sources, run_back_mw
from scuc_core.results.verdict import Message

_MOST_MESSAGES = 5


def explain_security(result: Result, schedule: Schedule) -> Iterator[Message]:
    """Shedding beyond normal operation's, run-back, and expected energy not served."""
    if not schedule.states:
        return
    score, lost = result._score, lost_sources(result._grid)
    shed: dict[str, list[tuple[float, State]]] = defaultdict(list)
    run_back: dict[str, list[tuple[float, State]]] = defaultdict(list)
    for state in schedule.states:
        if state.kind == "contingency":
            if (extra := state.shed_mw.sum() - schedule.shed_mw[:, state.hour - 1].sum()) > SHED_MW:
                shed[state.name].append((extra, state))
            elif score.contingency_run_back_mwh > SHED_MW:
                below = run_back_mw(result._grid, schedule, state, lost[state.name]).sum()
                if below > SHED_MW:
                    run_back[state.name].append((below, state))

    ranked = sorted(shed, key=lambda name: -sum(mw for mw, _ in shed[name]))
    for name in ranked[:_MOST_MESSAGES]:
        opening, worst = _opening(name, shed[name])
        buses = shedding_buses(result, worst.shed_mw - schedule.shed_mw[:, worst.hour - 1])
        where = f" at {words.named('bus', 'buses', buses)}" if buses else ""
        text = f"{opening} would be shed{where} because {_cause(result, schedule, worst, lost[name])}"
        yield Message("warning", words.sentence(text), worst.hour, name)
    if rest := [f"'{name}'" for name in ranked[_MOST_MESSAGES:]]:
        yield Message("warning", f"Less load would be shed after {words.listing(rest)}.")
    for name in sorted(run_back, key=lambda name: -sum(mw for mw, _ in run_back[name]))[:_MOST_MESSAGES]:
        opening, worst = _opening(name, run_back[name])
        text = f"{opening} of generation would be run back beyond its reserve, which is priced like lost load"
        yield Message("warning", words.sentence(text), worst.hour, name)

    for row in np.argsort(-score.eens_mwh)[:_MOST_MESSAGES]:
        if score.eens_mwh[row] > SHED_MW:
            branch = result.study.branches[row]
            text = (
                f"The breaker of {branch.kind} {branch.name} fails with probability "
                f"{score.failure_probability[row]:.1%}. With that {branch.kind} lost, "
                f"{words.amount(score.shed_if_failed_mwh[row], 'MWh')} would go unserved: an expected "
                f"{words.amount(score.eens_mwh[row], 'MWh')}."
            )
            yield Message("info", text, element=branch.name)


def _opening(name: str, cases: list[tuple[float, State]]) -> tuple[str, State]:
    """'hours 3-5: after X, up to 20 MW', and the worst of the states."""
    size, worst = max(cases, key=lambda case: case[0])
    when = words.hours(state.hour - 1 for _, state in cases)
    return f"{when}: after contingency '{name}', {'up to ' * (len(cases) > 1)}{words.amount(size)}", worst


def _cause(result: Result, schedule: Schedule, state: State, lost: list[int]) -> str:
    study, grid, lines, hour = result.study, result._grid, result._lines, state.hour - 1
    bus = int(np.argmax(state.shed_mw - schedule.shed_mw[:, hour]))
    inside, split = np.ones(grid.bus_count, dtype=bool), False
    if study.settings.network != "none":
        now, before = grid.islands(state.closed), grid.islands(schedule.closed[:, hour])
        inside = now == now[bus]
        split = inside.sum() < (before == before[bus]).sum()
    left = schedule.on[:, hour] & inside[grid.source_bus]
    left[lost] = False
    if not left.any():
        return "no running source could reach it"
    if _headroom_mw(result, schedule, state)[left].sum() < 0.02:
        if split:
            return "the loss cuts off a part of the network that has too little generation and reserve"
        return "the units left could not raise their output enough within ten minutes"
    rating = lines.emergency_mva.copy()
    if study.settings.rating != "static":
        rating[lines.rows] = lines.dynamic_mva[lines.rows, hour]
    loading = state.current_mva / np.maximum(rating, 1e-9) * inside[grid.from_bus]
    if loading.max(initial=0.0) >= AT_LIMIT:
        return f"{words.named_branches([study.branches[int(np.argmax(loading))]])} would be at its limit"
    if study.settings.network == "ac":
        wider = study.settings.contingency_voltage_margin_pu
        if limit := voltage_limit(result, state.vm_pu + wider, state.q_mvar, inside, left):
            return limit.text
    return "no cheaper way to ride through it was found"


def _headroom_mw(result: Result, schedule: Schedule, state: State) -> np.ndarray:
    """How much more each source could give in the state, with all the reserve that it could hold."""
    units, reach = result.study.units, schedule.p_mw[:, state.hour - 1].clip(min=0.0)
    fastest = schedule.p_mw[: len(units), state.hour - 1] + 10 * field(units, "reserve_mw_per_min", np.inf)
    reach[: len(units)] = np.minimum(fastest, field(units, "max_mw"))
    return reach - state.p_mw
