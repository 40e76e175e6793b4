"""HiGHS's options, chosen by the measurements in `benchmarks/`."""

from __future__ import annotations

from typing import Any

from scuc_core.solving.formulation import Formulation

FIRST_GAP = 0.003
"""A small system's first search stops here, so that a good schedule is on show early."""

# On small systems the sub-MIP heuristics, restarts and strong branching cost more than they save.
_LEAN = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_find_analytic_centre": False,
}


def master_options(formulation: Formulation) -> dict[str, Any]:
    """For the master problem."""
    return dict(_LEAN) if len(formulation.study.units) <= 8 else {"mip_heuristic_run_feasibility_jump": False}


def direct_options(formulation: Formulation) -> dict[str, Any]:
    """For the whole model as one MILP."""
    return master_options(formulation)
