"""The 118-bus systems: decomposition against one MILP, and what each feature costs.

`direct` stops at 25 times the decomposition's time, which is enough to judge the target.
"""

from __future__ import annotations

import argparse

import scuc_core
from benchmarks.solves import Timed, alone, describe, large_systems, print_row, timed, with_more_wind
from scuc_core import Study

FULL = {"rating": "thermal", "switching": "reliability"}


def twice(study: Study) -> tuple[Timed, Timed]:
    """A solve, and another from it after one edit of the weather."""
    first = scuc_core.solve(study)
    return describe(first), timed(with_more_wind(study), start=first)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-n-1", action="store_true", help="leave out the slowest runs")
    options, studies = parser.parse_args(), large_systems()
    print_row(
        "System", "Work", "Objective ($)", "Verified", "Seconds", "Peak MB", "Ratio", "Target", heading=True
    )

    def show(study: Study, work: str, run: Timed, seconds: float, ratio: str = "", target: str = "") -> None:
        verified = "" if run.summary["repair_cost"] is None else "yes" if run.summary["verified"] else "no"
        print_row(
            study.name, work, run.outcome, verified, f"{seconds:.1f}", f"{run.megabytes:.0f}", ratio, target
        )

    for study in studies:
        static = alone(timed, study)
        show(study, "Static: build and search", static, static.linear_seconds)
        direct = alone(timed, study, method="direct", repair=False, time_limit=25 * static.linear_seconds)
        ratio = (
            "over " * (direct.summary["status"] != "optimal")
            + f"{direct.linear_seconds / static.linear_seconds:.0f}"
        )
        show(study, "The same by `direct`", direct, direct.linear_seconds, ratio, "at least 20")
        show(study, "Static, repaired and checked", static, static.seconds)
        full, again = alone(twice, study.with_settings(**FULL))
        show(
            study,
            "Thermal, switching and reliability",
            full,
            full.seconds,
            f"{full.seconds / static.seconds:.1f}",
            "at most 4",
        )
        show(
            study,
            "That again after a weather edit",
            again,
            again.seconds,
            f"{again.seconds / full.seconds:.2f}",
            "at most 0.5",
        )
        if not options.no_n_1:
            secure = alone(timed, study, rating="thermal", security="n-1", gap=0.005)
            ratio = f"{secure.seconds / static.seconds:.0f}"
            show(study, "Thermal with N-1, to 0.5%", secure, secure.seconds, ratio, "at most 20")


if __name__ == "__main__":
    main()
