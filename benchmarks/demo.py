"""`demo` with everything on, against the same model as one plain MILP on HiGHS's defaults.

The plain MILP has every row from the start, and no cut or option of ours but the gap and a time limit.
"""

from __future__ import annotations

import argparse
import time

import numpy as np

from benchmarks.solves import alone, print_row, timed
from scuc_core import Study, load
from scuc_core.solving.direct import Direct
from scuc_core.solving.formulation import Formulation
from scuc_core.solving.tracker import Tracker


def plain_milp(study: Study, seconds: float) -> tuple[float, float, float]:
    """Seconds, objective and bound."""
    start, formulation = time.perf_counter(), Formulation(study, embed_listed=True)
    live = Direct(formulation, Tracker(study.settings)).live
    live.load_branches(np.arange(len(study.branches)))
    live.highs.set_bounds(live.local(formulation.imbalance), 0.0, 0.0)
    found = live.highs.solve_mip(live.integer, {"mip_rel_gap": study.settings.gap, "time_limit": seconds})
    return time.perf_counter() - start, found.objective, found.bound


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120, help="the limit on each MILP")
    limit, study = parser.parse_args().seconds, load("demo")
    plain, objective, bound = alone(plain_milp, study, limit)
    gap = 1 - bound / objective
    direct, auto = (alone(timed, study, method=method, time_limit=limit) for method in ("direct", "auto"))
    print_row("Method", "Objective ($)", "Build and search (s)", "In all (s)", "Peak MB", heading=True)
    print_row("Plain MILP", f"{objective:,.0f}, gap {gap:.2%}", f"{plain:.1f}", "", "")
    for name, run in (("`direct`", direct), ("`auto`", auto)):
        print_row(
            name, run.outcome, f"{run.linear_seconds:.1f}", f"{run.seconds:.1f}", f"{run.megabytes:.0f}"
        )

    least = max(bound, direct.summary["bound"], auto.summary["bound"])
    good = next(seconds for seconds, cost, _ in auto.history if cost and cost <= 1.005 * least)
    after = auto.timings["repair"] + auto.timings["check"]
    under = "under " * (gap > 1.001 * study.settings.gap)
    print()
    print_row("Ratio", "Measured", "Target", heading=True)
    print_row("`direct` to the plain MILP", f"{under}{direct.linear_seconds / plain:.3f}", 0.5)
    print_row(
        "Building to `direct`'s build and search",
        f"{direct.timings['build'] / direct.linear_seconds:.2f}",
        0.2,
    )
    print_row(f"A schedule within 0.5% ({good:.1f} s) to the plain MILP", f"{under}{good / plain:.3f}", 0.2)
    print_row(f"Repair and check ({after:.1f} s) to `direct`", f"{after / direct.linear_seconds:.2f}", 1)


if __name__ == "__main__":
    main()
