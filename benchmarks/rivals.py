"""What the comparisons with other tools share: one run in a fresh process, and its row of a table."""

from __future__ import annotations

import contextlib
import logging
import multiprocessing
import os
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from typing import Any, NamedTuple

from scuc_core import Study

OUR_MODULES = ("scuc_core.solving.run", "scuc_core.verify", "pandapower")
HEADER = (
    "| Problem | Tool | Objective ($) | Bound ($) | Seconds | Share of the other's time |\n"
    + "| --- " * 6
    + "|"
)


class Run(NamedTuple):
    objective: float
    bound: float
    seconds: float


def installed(package: str) -> str:
    """The package's version; without it the benchmark ends."""
    try:
        return version(package)
    except PackageNotFoundError:
        sys.exit(f"This benchmark needs {package}: install the extra `bench`, or use `make bench`.")


def run_alone(modules: tuple[str, ...], solve: Callable[..., tuple[float, float]], *arguments: Any) -> Run:
    """Time `solve` in a new process that has imported `modules`. HiGHS keeps its threads per process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_timed, modules, solve, *arguments).result()


def solve_and_check(study: Study, gap: float) -> tuple[float, float]:
    """Our objective and bound. The run counts only if it is proven, sheds nothing and passes the check."""
    from scuc_core import solve

    summary = solve(study, gap=gap).summary
    if summary["status"] != "optimal" or not summary["verified"] or summary["shed_mwh"] > 1e-6:
        raise RuntimeError(f"{study.name} was not solved: {summary}")
    return summary["objective"], summary["bound"]


def print_rows(problem: str, ours: Run, rival: str, theirs: Run, gap: float) -> None:
    """Both runs. Each bound must lie below the other's objective, or the problems differ."""
    stopped = theirs.objective - theirs.bound > 1.001 * gap * theirs.objective
    rows = (
        ("SCUC Explorer", ours, "", f"{'under ' * stopped}{ours.seconds / theirs.seconds:.2f}"),
        (rival, theirs, ", stopped short of the gap" * stopped, "1"),
    )
    for tool, run, remark, share in rows:
        figures = f"{run.objective:,.0f} | {run.bound:,.0f} | {run.seconds:.1f}{remark}"
        print(f"| {problem} | {tool} | {figures} | {share} |", flush=True)
    if max(ours.bound, theirs.bound) > min(ours.objective, theirs.objective) * (1 + 1e-6):
        sys.exit(f"{problem}: the two tools disagree, so their times cannot be compared.")


def _timed(modules: tuple[str, ...], solve: Callable[..., tuple[float, float]], *arguments: Any) -> Run:
    logging.disable(logging.WARNING)
    with (
        warnings.catch_warnings(action="ignore"),
        open(os.devnull, "w") as nowhere,
        contextlib.redirect_stdout(nowhere),
    ):
        os.dup2(nowhere.fileno(), 1)  # HiGHS prints its banner from C
        for module in modules:
            import_module(module)
        start = time.perf_counter()
        return Run(*solve(*arguments), time.perf_counter() - start)
