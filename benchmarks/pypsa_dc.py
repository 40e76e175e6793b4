"""DC commitment on both 118-bus systems against PyPSA, with the same problem, HiGHS and gap.

The problem is what both tools can state: one cost chord, minimum times, ramps, start costs and static limits,
with no reserve. Each time runs from the study in memory to the result, without imports. Ours includes the
independent check. The IIT system needs SCUC_REFERENCE_DATA.
"""

from __future__ import annotations

import argparse
import os
from typing import Any

import numpy as np

from benchmarks.rivals import HEADER, OUR_MODULES, installed, print_rows, run_alone, solve_and_check
from scuc_core import Study, load
from scuc_core.physics.costs import production_cost
from scuc_core.physics.grid import Grid, field
from tests.iit118 import iit118

LONG_HOURS = 1000


def network(study: Study) -> Any:
    """The study as PyPSA states it. At 1 kV, an ohm is one per unit on 1 MVA."""
    import pypsa

    grid, units, net = Grid(study), study.units, pypsa.Network()
    buses = np.array([bus.name for bus in study.buses])
    net.set_snapshots(range(study.hours))
    net.add("Bus", buses)
    net.add("Load", buses, bus=buses, p_set=grid.load_mw.T + grid.shunt_mw)
    net.add(
        "Line",
        [branch.name for branch in study.branches],
        bus0=buses[grid.from_bus],
        bus1=buses[grid.to_bus],
        x=grid.x * grid.tap / study.base_mva,
        s_nom=field(study.branches, "rating_mva"),
    )
    low, high, on = (field(units, name) for name in ("min_mw", "max_mw", "initially_on"))
    at_low, at_high = np.array([production_cost(u, np.array([u.min_mw, u.max_mw])) for u in units]).T
    slope, so_far = (at_high - at_low) / (high - low), field(units, "initial_hours", LONG_HOURS)
    net.add(
        "Generator",
        [unit.name for unit in units],
        bus=buses[grid.source_bus],
        committable=True,
        p_nom=high,
        p_min_pu=low / high,
        marginal_cost=slope,
        stand_by_cost=at_low - slope * low,
        start_up_cost=field(units, "startup_cost"),
        shut_down_cost=field(units, "shutdown_cost"),
        min_up_time=field(units, "min_up_hours").astype(int),
        min_down_time=field(units, "min_down_hours").astype(int),
        up_time_before=(on * so_far).astype(int),
        down_time_before=((1 - on) * so_far).astype(int),
        ramp_limit_up=field(units, "ramp_up_mw") / high,
        ramp_limit_down=field(units, "ramp_down_mw") / high,
        ramp_limit_start_up=field(units, "startup_limit_mw") / high,
        ramp_limit_shut_down=field(units, "shutdown_limit_mw") / high,
    )
    return net


def with_pypsa(study: Study, gap: float, seconds: float) -> tuple[float, float]:
    net = network(study)
    _, condition = net.optimize(
        solver_name="highs",
        solver_options={"mip_rel_gap": gap, "time_limit": seconds, "output_flag": False},
        io_api="direct",  # PyPSA's fastest way to HiGHS
        include_objective_constant=False,
        progress=False,
    )
    if condition not in ("optimal", "time_limit"):
        raise RuntimeError(f"PyPSA did not solve {study.name}: {condition}")
    found = net.model.solver_model.getInfo()
    return found.objective_function_value, found.mip_dual_bound


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gap", type=float, default=0.001)
    parser.add_argument("--seconds", type=float, default=90, help="PyPSA's limit on HiGHS")
    options = parser.parse_args()
    gap = options.gap
    pypsa = f"PyPSA {installed('pypsa')}"
    bundled = load("ieee-118").replace(spinning_reserve_mw=None, operating_reserve_mw=None)
    studies = [bundled.with_settings(network="dc", cost_segments=1)]
    if folder := os.environ.get("SCUC_REFERENCE_DATA"):
        studies.append(iit118(folder, known_answer=True))
    else:
        print("The IIT system is left out, because SCUC_REFERENCE_DATA is not set.\n")
    print(f"To a gap of {gap:.2%}, with HiGHS {installed('highspy')}.\n\n{HEADER}")
    for study in studies:
        ours = run_alone(OUR_MODULES, solve_and_check, study, gap)
        theirs = run_alone(("pypsa", "highspy"), with_pypsa, study, gap, options.seconds)
        print_rows(study.name, ours, pypsa, theirs, gap)


if __name__ == "__main__":
    main()
