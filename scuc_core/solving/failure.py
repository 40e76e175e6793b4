"""Why a search gave no schedule, or no proof."""

from __future__ import annotations

import numpy as np

from scuc_core.results.outcome import Search
from scuc_core.results.verdict import Message
from scuc_core.solving.direct import Direct
from scuc_core.solving.formulation import Solution
from scuc_core.solving.search import Searcher
from scuc_core.solving.tracker import Tracker
from scuc_core.study import Study

_SECONDS = 30.0
_MOST_MESSAGES = 8
_NOTICEABLE = 1e-3


def explain_search(study: Study, search: Search, timed_out: bool) -> tuple[Message, ...]:
    """For a schedule that is not proven to be within the gap."""
    if search.status != "feasible":
        return ()
    limit = study.settings.time_limit
    if search.stopped:
        why = "The search was stopped"
    elif timed_out:
        why = f"The time limit of {limit:g} s ended the search"
    else:
        why = "The decomposition could not narrow the gap further"
    if search.gap is None:
        return (Message("warning", f"{why} before any bound was known. A cheaper schedule may exist."),)
    asked = f"{100 * study.settings.gap:.3g}%"
    return (
        Message(
            "warning",
            f"{why}. The schedule is within {100 * search.gap:.3g}% of the best possible, "
            f"not the {asked} asked for.",
        ),
    )


def explain_failure(searcher: Searcher, search: Search) -> tuple[Message, ...]:
    """Names what would have to give for a schedule to exist."""
    study = searcher.formulation.study
    if search.status == "no_solution":
        why = (
            "The search was stopped"
            if search.stopped
            else f"The time limit of {study.settings.time_limit:g} s ran out"
        )
        return (
            Message("error", f"{why} before any schedule was found. One may still exist: allow more time."),
        )
    nearest = _nearest(searcher)
    found = [*_reserve(nearest), *_imbalance(nearest)] if nearest else _switching(searcher)
    if len(found) > _MOST_MESSAGES:
        more = len(found) - _MOST_MESSAGES
        found = [*found[:_MOST_MESSAGES], Message("error", f"And {more} more of the same kinds.")]
    return tuple(found) or (
        Message("error", "No schedule keeps the units' limits, initial states and outages together."),
    )


def _nearest(searcher: Searcher) -> Solution | None:
    """The cheapest schedule that may miss its reserve and leave buses unbalanced, at a high price."""
    formulation = searcher.formulation
    live = Direct(formulation, Tracker(formulation.settings)).live
    live.highs.set_bounds(
        live.local(np.append(formulation.imbalance, formulation["missing_reserve"])), 0.0, np.inf
    )
    live.load_branches(np.arange(formulation.grid.branch_count))
    values = live.highs.solve_mip(live.integer, {"mip_rel_gap": 0.01, "time_limit": _SECONDS}).values
    if values is None:
        return searcher.benders.unbalanced
    x = np.zeros(formulation.program.size)
    x[live.columns] = values
    return formulation.solution(x)


def _reserve(nearest: Solution) -> list[Message]:
    study = nearest.formulation.study
    needed = (study.spinning_reserve_mw, study.operating_reserve_mw)
    return [
        Message(
            "error",
            f"Hour {hour + 1}: {('spinning', 'operating')[kind]} reserve is "
            f"{nearest['missing_reserve'][kind, hour]:,.4g} MW short of the "
            f"{(needed[kind] or ())[hour]:,.4g} MW required, because the units that can run have no more "
            "headroom within their reserve rates, even with load shed.",
            int(hour) + 1,
        )
        for hour, kind in np.argwhere(nearest["missing_reserve"].T > _NOTICEABLE)
    ]


def _imbalance(nearest: Solution) -> list[Message]:
    formulation = nearest.formulation
    study, grid = formulation.study, formulation.grid
    slack = nearest["imbalance"][:, : study.hours].reshape(-1, grid.bus_count, study.hours)
    messages = []
    for hour, kind in np.argwhere(slack.sum(axis=1).T > _NOTICEABLE):
        size, bus = slack[kind, :, hour].sum(), study.buses[int(np.argmax(slack[kind, :, hour]))].name
        if kind == 0:
            text = (
                f"{size:,.4g} MW is missing at bus {bus} even with all its load shed: "
                "no source can reach its shunts or charging"
            )
        elif kind == 1:
            output = nearest["output"][:, hour]
            running = [
                study.sources[row].name for row in np.argsort(-output)[:5] if output[row] > _NOTICEABLE
            ]
            cause = "negative loads give more than the network can take"
            if running:
                cause = (
                    f"{', '.join(running)} cannot come down further "
                    "(minimum output, minimum up time, ramp or "
                    "must-run) and no more load can be reached"
                )
            text = f"{size:,.4g} MW too much is generated, because {cause}"
        else:
            verb = "is missing" if kind == 2 else "too much is produced"
            text = (
                f"{size:,.4g} MVAr {verb} at bus {bus}, "
                "so its voltage cannot be held within the sources' reactive limits"
            )
        messages.append(Message("error", f"Hour {hour + 1}: {text}.", int(hour) + 1, bus))
    return messages


def _switching(searcher: Searcher) -> list[Message]:
    formulation = searcher.formulation
    grid = formulation.grid
    if (
        not len(grid.switchable)
        or searcher.benders.positions.fewest(np.zeros(formulation.program.size)) is not None
    ):
        return []
    names = ", ".join(
        grid.study.branches[row].name for row in grid.switchable if not grid.initially_closed[row]
    )
    text = (
        "The network cannot be kept connected: that takes more operations of "
        f"{names or 'the switchable lines'} "
        "than max_operations, their rated operations or their minimum times allow."
    )
    return [Message("error", text)]
