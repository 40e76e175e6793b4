"""Khodaei's labels: which contingencies corrective action alone would have met."""

from __future__ import annotations

import numpy as np

from scuc_core.model.snapshots import Loss
from scuc_core.solving.extract import closed_branches
from scuc_core.solving.formulation import Solution
from scuc_core.solving.search import Searcher
from scuc_core.solving.states import respond_to
from scuc_core.solving.tracker import Tracker
from scuc_core.study import Outage

_GAP = 0.003
_NOTICEABLE_MW = 0.1


def label_contingencies(solution: Solution, critical: list[Loss], tracker: Tracker) -> dict[str, str]:
    """As in Khodaei's section III, each contingency strikes the schedule that ignores contingencies.

    It is `corrective` if ten minutes of redispatch, and corrective switching where allowed, then serve all
    load, and `preventive` if that schedule has to change beforehand. The schedule is found with the
    solution's topology. Only the `critical` losses can have changed anything. A search that was cut short
    labels only the `islanding` ones.
    """
    formulation = solution.formulation
    labels = {loss.name: "islanding" for loss in formulation.islanding}
    if not formulation.contingencies or tracker.must_halt():
        return labels
    blind = _ignoring_contingencies(solution, tracker)
    if blind is None:
        return labels
    labels |= {loss.name: "corrective" for loss in formulation.contingencies}
    x = solution.x.copy()
    for name in ("is_on", "output", "charge", "discharge"):
        x[formulation[name]] = blind[name]
    formulation.fill_free_reserve(x, free_only=False)
    hours = formulation.hours
    if formulation["hottest"].size:
        end = (
            blind["temperature"]
            if blind["temperature"].size
            else blind["step_temperature"].reshape(len(blind["step_temperature"]), hours, -1)[:, :, -1]
        )
        hottest = np.maximum(end, np.column_stack([end[:, :1], end[:, :-1]]))
        x[formulation["hottest"]] = np.maximum(hottest, formulation.program.lower[formulation["hottest"]])
    shed_anyway = blind["shed"][:, :hours].sum(axis=0)
    for loss, response in respond_to(
        formulation, x, [loss for loss in critical if loss.kind == "contingency"]
    ).items():
        if response.shortfall > shed_anyway[loss.hour] + _NOTICEABLE_MW:
            labels[loss.name] = "preventive"
    return labels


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
