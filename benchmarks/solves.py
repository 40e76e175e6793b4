"""What the solver's own benchmarks share: one timed solve in a fresh process."""

from __future__ import annotations

import multiprocessing
import os
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple, TypeVar

import scuc_core
from scuc_core import Study
from tests.iit118 import iit118

T = TypeVar("T")


class Timed(NamedTuple):
    summary: dict[str, Any]
    timings: dict[str, float]
    history: tuple[tuple[float, float | None, float | None], ...]
    megabytes: float

    @property
    def seconds(self) -> float:
        return float(self.summary["seconds"])

    @property
    def linear_seconds(self) -> float:
        """Building and searching."""
        return self.timings["build"] + self.timings["search"]

    @property
    def outcome(self) -> str:
        gap = self.summary["gap"]
        return "no schedule" if gap is None else f"{self.summary['objective']:,.0f}, gap {gap:.2%}"


def alone(work: Callable[..., T], *arguments: Any, **named: Any) -> T:
    """Run in a new process, after a small solve has loaded the libraries."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _warm_up) as process:
        return process.submit(work, *arguments, **named).result()


def timed(study: Study, **arguments: Any) -> Timed:
    return describe(scuc_core.solve(study, **arguments))


def describe(result: scuc_core.Result) -> Timed:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Timed(result.summary, result.timings, result.search.history, peak)


def with_more_wind(study: Study, hour: int = 14) -> Study:
    """One edit: 1 m/s more at the first station, in one hour."""
    first, *others = study.weather
    wind = [speed + (at == hour) for at, speed in enumerate(first.wind_speed_m_s)]
    return study.replace(weather=[first.replace(wind_speed_m_s=wind), *others])


def large_systems() -> list[Study]:
    """`ieee-118`, and IIT's if SCUC_REFERENCE_DATA is set."""
    if folder := os.environ.get("SCUC_REFERENCE_DATA"):
        return [scuc_core.load("ieee-118"), iit118(folder)]
    print("The IIT system is left out, because SCUC_REFERENCE_DATA is not set.\n")
    return [scuc_core.load("ieee-118")]


def print_row(*cells: object, heading: bool = False) -> None:
    print(f"| {' | '.join(map(str, cells))} |" + ("\n" + "| --- " * len(cells) + "|") * heading, flush=True)


def _warm_up() -> None:
    scuc_core.solve(scuc_core.load("six-bus"), network="ac", switching="off", gap=0.05)
