"""Khodaei's labels: which contingencies corrective action alone would have met."""

from __future__ import annotations

import numpy as np

from scuc_core.results.schedule import Schedule
from scuc_core.solving.extract import closed_branches, put_commitment
from scuc_core.solving.formulation import Solution
from scuc_core.solving.search import Searcher
from scuc_core.solving.tracker import Tracker
from scuc_core.study import Outage

_GAP = 0.003
_NOTICEABLE_MW = 1e-3


def label_contingencies(searcher: Searcher, solution: Solution) -> dict[str, str]:
    """As in Khodaei's section III, the contingencies strike the commitment that ignores them.

    One is `preventive` if those units, however dispatched, leave load unserved that the solution serves, and
    `corrective` otherwise. Both keep the solution's topology. A search that was cut short labels only the
    `islanding` ones.
    """
    formulation, tracker = searcher.formulation, searcher.tracker
    labels = {loss.name: "islanding" for loss in formulation.islanding}
    if not formulation.contingencies or tracker.must_halt():
        return labels
    blind = _ignoring_contingencies(solution, tracker)
    if blind is None:
        return labels
    labels |= {loss.name: "corrective" for loss in formulation.contingencies}
    # Whether a unit that is free to keep on runs idle is the solver's whim, and no change of commitment.
    units, x = formulation.study.units, solution.x_in(formulation)
    is_paid = np.array([bool(u.min_mw or u.startup_cost or u.cold_starts) for u in units], dtype=bool)
    is_paid |= formulation.cost[formulation["is_on"]].any(axis=1)
    if np.abs(blind["is_on"] - solution["is_on"])[is_paid].sum() < 0.5:
        return labels
    is_on = np.round(
        np.where(is_paid[:, None], blind["is_on"], np.maximum(blind["is_on"], solution["is_on"]))
    )
    put_commitment(formulation, x, is_on)
    for name in ("is_charging", "output"):
        x[formulation[name]] = blind[name]
    return labels | dict.fromkeys(searcher.worse_off(x, solution), "preventive")


def label_unmet(schedule: Schedule) -> dict[str, str]:
    """The contingencies that shed more than normal operation does."""
    normal = schedule.shed_mw.sum(axis=0)
    return {
        state.name: "unmet"
        for state in schedule.states
        if state.kind == "contingency" and state.shed_mw.sum() > normal[state.hour - 1] + _NOTICEABLE_MW
    }


def _ignoring_contingencies(solution: Solution, outer: Tracker) -> Solution | None:
    formulation, study = solution.formulation, solution.formulation.study
    opened = formulation.grid.closable & ~closed_branches(solution)
    outages = [
        Outage(branch=study.branches[row].name, first_hour=hour + 1, last_hour=hour + 1)
        for row, hour in np.argwhere(opened)
    ]
    switchable = {study.branches[row].name for row in formulation.grid.switchable}
    breakers = [b.replace(initially_closed=True) if b.branch in switchable else b for b in study.breakers]
    settings = study.settings.replace(
        method="auto", security="none", switching="off", gap=max(study.settings.gap, _GAP)
    )
    blind = study.model_copy(
        update={"outages": (*study.outages, *outages), "breakers": tuple(breakers), "settings": settings}
    )
    tracker = Tracker(settings, stop=outer.must_halt)
    Searcher(blind, tracker).search()
    return tracker.best
