"""HiGHS's options, chosen by the measurements in `benchmarks/`."""

from __future__ import annotations

from typing import Any

from scuc_core.solving.tracker import Tracker

LEAN = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_find_analytic_centre": False,
}
"""Where the relaxation is tight and small, sub-MIPs, restarts and strong branching only cost time."""
BOUND_ONLY = LEAN | {"mip_max_nodes": 30}
"""A short try at proving a schedule that is already good, by the root's cuts."""


def search_options() -> dict[str, Any]:
    """For a master problem with ordinary cuts, and for the whole model."""
    return {"mip_heuristic_run_feasibility_jump": False}


def gap_options(tracker: Tracker, share: float) -> dict[str, Any]:
    """Close this share of the gap asked for, in the time that is left."""
    if tracker.best is None:
        return {"time_limit": tracker.seconds_left, "mip_rel_gap": share * tracker.target}
    return {
        "time_limit": tracker.seconds_left,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": share * tracker.allowance(),
    }
