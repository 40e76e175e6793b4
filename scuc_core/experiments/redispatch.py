"""Congestion management by redispatch and switching: CMTS (22), and its whole trade-off."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from scuc_core.errors import InputError
from scuc_core.experiments.comparison import dollars
from scuc_core.experiments.plans import network_blind, plans_from, read_plan, with_outages
from scuc_core.experiments.points import cautions, plural, row_from, solved, tidy
from scuc_core.experiments.report import Report
from scuc_core.experiments.runner import Outcome, Point, Run, Runner, running
from scuc_core.physics.grid import Grid
from scuc_core.readers.files import Source
from scuc_core.results.result import Result
from scuc_core.study import Outage, Study

_FRONT = ["operations", "cost", "weighted_cost", "chosen", "best_from", "best_to", "redispatch_mwh", "gap"]
_FRONT += ["shed_mwh", "verified"]
_CHANGES = ["hour", "unit", "planned_mw", "p_mw", "change_mw", "out"]
_FACTORS = ["hour", "branch", "unit", "shift_factor", "reference_bus"]
_MOST_FACTORS = 1_000_000


def congestion(
    study: Study,
    outages: Iterable[Outage | str] = (),
    *,
    plan: Result | pd.DataFrame | Source | None = None,
    operation_cost: float | None = None,
    price: float | None = None,
    keep_commitment: bool = False,
    runner: Runner | None = None,
) -> Report:
    """Meet outages from a planned schedule at least cost, for every number of breaker operations.

    The plan is a result, its `units` table or a file of one; else the study's `plans`; else the
    network-blind schedule without `outages`. A unit is paid `price` for each MWh that it moves either way,
    by default its mean incremental cost. The table is the Pareto front, and `chosen` marks the least cost
    plus `operation_cost` (CMTS's X) times the operations. `results` has each point's schedule by its
    operations.
    """
    if study.settings.network == "none":
        raise InputError("Congestion management needs a network; use 'dc' or 'ac'.")
    if price is not None and not 0 < price <= 1e7:
        raise InputError(f"price must be above 0 and at most 10,000,000 dollars per MWh, not {price:g}")
    if operation_cost is not None:
        study = study.with_settings(operation_cost=operation_cost)
    upset = with_outages(study, [outages] if isinstance(outages, str) else outages).with_settings(
        switching="free"
    )
    notes = []
    with running(runner, 2) as run:
        if plan is None and not study.plans:
            run.expect(1)
            blind = run.one(Point("The network-blind schedule", solved, (network_blind(study),)))
            plan = blind.answer.get("result")
            if plan is None or plan.schedule is None:
                why = f"There is no network-blind schedule to start from. {row_from(blind)['error']}"
                return _report(upset, {}, [why.strip()], complete=False)
            notes.append(
                "The plan is the cheapest schedule that ignores the network, made before the outage."
            )
        if plan is not None:
            upset = upset.replace(plans=plans_from(study, _plan_table(plan), price, keep_commitment))
            bid = "its mean incremental cost" if price is None else dollars(price)
            notes.append(f"A unit is paid {bid} for each MWh that it moves from the plan, up or down.")
        notes = [*_idle_outages(upset), *notes]
        outcomes = _each_cap(run, upset)
    if not len(Grid(upset).switchable):
        notes.insert(0, "No line of the study may switch, so the front is one point.")
    return _report(upset, outcomes, notes, run.complete)


def unit_changes(result: Result) -> pd.DataFrame:
    """A row per hour and planned unit: its output against the plan, and whether it is out. CMTS (3)."""
    if result.schedule is None or not result.study.plans:
        return pd.DataFrame(columns=_CHANGES)
    grid, parts = Grid(result.study), []
    for plan in result.study.plans:
        row = grid.source_row[plan.unit]
        p_mw, hours = result.schedule.p_mw[row], np.arange(1, result.study.hours + 1)
        values = (hours, plan.unit, plan.p_mw, p_mw, p_mw - plan.p_mw, ~grid.source_available[row])
        parts.append(pd.DataFrame(dict(zip(_CHANGES, values, strict=True))))
    return pd.concat(parts).sort_values("hour", kind="stable", ignore_index=True)


def shift_factors(result: Result, hour: int) -> pd.DataFrame:
    """MW on each branch per MW more from each source, in that hour's own topology: CMTS (10).

    The MW is taken out at `reference_bus`. Moving output from one source to another changes a flow by
    the difference of their factors, whatever the reference. An open branch has 0.
    """
    study, schedule = result.study, result.schedule
    if not 1 <= hour <= study.hours:
        raise InputError(f"hour must be from 1 to {study.hours}, not {hour}")
    if schedule is None:
        return pd.DataFrame(columns=_FACTORS)
    grid, closed = Grid(study), schedule.closed[:, hour - 1]
    references = grid.references(closed)[grid.islands(closed)[grid.source_bus]]
    values = (
        hour,
        np.repeat([branch.name for branch in study.branches], len(study.sources)),
        [source.name for source in study.sources] * grid.branch_count,
        grid.shift_factors(closed)[:, grid.source_bus].ravel().round(10) + 0.0,
        [study.buses[row].name for row in references] * grid.branch_count,
    )
    return pd.DataFrame(dict(zip(_FACTORS, values, strict=True)))


def _plan_table(plan: Result | pd.DataFrame | Source) -> pd.DataFrame:
    if not isinstance(plan, Result):
        return plan if isinstance(plan, pd.DataFrame) else read_plan(plan)
    if plan.schedule is None:
        raise InputError("plan: the result has no schedule.")
    return plan.units


def _idle_outages(study: Study) -> list[str]:
    planned = {plan.unit: plan.on for plan in study.plans}
    return [
        f"The plan does not run {outage.unit} in the hours of its outage."
        for outage in study.outages
        if outage.unit in planned and not any(planned[outage.unit][outage.first_hour - 1 : outage.last_hour])
    ]


def _each_cap(run: Run, study: Study) -> dict[int | None, Outcome]:
    """The epsilon-constraint method. Unlike a price per operation, it also finds the front's dents."""

    def capped(cap: int | None, start: Result | None = None) -> Point:
        words = "Any number of operations" if cap is None else f"At most {plural(cap, 'operation')}"
        return Point(words, solved, (study.with_settings(max_operations=cap), start))

    most, switchable = study.settings.max_operations, len(Grid(study).switchable)
    ends = [0] if most == 0 or not switchable else [0, most]
    run.expect(len(ends) - 2)
    outcomes = dict(zip(ends, run.map(map(capped, ends)), strict=True))
    still, free = (outcomes[cap].answer.get("result") for cap in (ends[0], ends[-1]))
    # Without the far end, opening and closing every line once is a fair stretch of the front.
    needed = (
        free.summary["switch_operations"]
        if free and free.schedule
        else min(2 * switchable + 1, most or math.inf)
    )
    caps = range(1, int(needed)) if len(ends) > 1 else range(0)
    run.expect(len(caps))
    outcomes |= zip(caps, run.map(capped(cap, still) for cap in caps), strict=True)
    return dict(sorted(outcomes.items(), key=lambda item: math.inf if item[0] is None else item[0]))


def _cost(result: Result) -> float:
    """What the operator pays, apart from breaker wear, for which the operations stand."""
    return result.summary["total_cost"] - result.costs["breaker_repair"] - result.costs["eens"]


def _undominated(results: Iterable[Result]) -> list[Result]:
    """A schedule that fails the independent check counts only if none passes."""
    scheduled = [result for result in results if result.schedule]
    candidates = [result for result in scheduled if result.summary["verified"]] or scheduled
    front: list[Result] = []
    for result in sorted(candidates, key=lambda result: (result.summary["switch_operations"], _cost(result))):
        if not front or _cost(result) < _cost(front[-1]) - max(0.005, 1e-7 * abs(_cost(result))):
            front.append(result)
    return front


def _front_table(front: list[Result], weight: float) -> pd.DataFrame:
    points = [(result.summary["switch_operations"], _cost(result)) for result in front]
    best = min(points, key=lambda point: point[1] + weight * point[0], default=None)
    rows = []
    for result, (count, cost) in zip(front, points, strict=True):
        low = max([0.0, *((cost - other) / (more - count) for more, other in points if more > count)])
        high = min(
            [math.inf, *((other - cost) / (count - fewer) for fewer, other in points if fewer < count)]
        )
        changes = unit_changes(result)
        rows.append(
            {
                **result.summary,
                "operations": count,
                "cost": cost,
                "weighted_cost": cost + weight * count,
                "chosen": (count, cost) == best,
                "best_from": low if low <= high else math.nan,
                "best_to": high if low <= high < math.inf else math.nan,
                "redispatch_mwh": changes.loc[~changes["out"].astype(bool), "change_mw"].abs().sum(),
            }
        )
    return pd.DataFrame(rows, columns=_FRONT)


def _report(study: Study, outcomes: dict[int | None, Outcome], notes: list[str], complete: bool) -> Report:
    front = _undominated(outcome.answer["result"] for outcome in outcomes.values() if outcome.answer)
    table = _front_table(front, study.settings.operation_cost)
    results = {str(result.summary["switch_operations"]): result for result in front}
    searches = tidy(
        ({"max_operations": cap, **row_from(o)} for cap, o in outcomes.items()), ["max_operations"]
    )
    details, warnings = {"searches": searches}, cautions(searches, "solve")
    if not outcomes:
        warnings, notes = notes, []
    if front:
        chosen = front[int(table["chosen"].idxmax())]
        changes = [unit_changes(result).assign(operations=int(name)) for name, result in results.items()]
        details["changes"] = pd.concat(changes, ignore_index=True)[["operations", *_CHANGES]]
        if study.hours * len(study.branches) * len(study.sources) <= _MOST_FACTORS:
            by_hour = [shift_factors(chosen, hour) for hour in range(1, study.hours + 1)]
            details["shift_factors"] = pd.concat(by_hour, ignore_index=True)
        else:
            notes.append("The shift factors are too many to list; `shift_factors` gives one hour's.")
    return Report(
        headline=_headline(table, study.settings.operation_cost),
        table=table,
        details=details,
        results=results,
        warnings=tuple(warnings),
        notes=tuple(notes),
        complete=complete,
    )


def _headline(front: pd.DataFrame, weight: float) -> str:
    if front.empty:
        return "There is no schedule to show."
    first, last, chosen = front.iloc[0], front.iloc[-1], front[front["chosen"]].iloc[0]

    def point(row: pd.Series) -> str:
        return f"{dollars(row['cost'])} with {plural(row['operations'], 'operation')}"

    if len(front) == 1:
        return f"Redispatch costs {point(first)}, and the front has no other point."
    others = " and ".join(point(row) for row in (first, last) if row["operations"] != chosen["operations"])
    return f"At {dollars(weight)} an operation, the best redispatch costs {point(chosen)}, against {others}."
