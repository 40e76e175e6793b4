"""A season of `demo`: the throughput of two workers against one, and memory over a year.

Every day is solved twice, under static and under dynamic ratings, in the typical year's weather.
One worker and two take turns, because a machine's speed drifts over minutes.
"""

from __future__ import annotations

import argparse
import statistics
import time
from contextlib import suppress

import psutil

import scuc_core
from scuc_core.experiments import Runner, season
from scuc_core.study import Study

QUICK = {"network": "dc", "switching": "off", "security": "none", "repair": False}


def watched(study: Study, workers: int, days: int) -> tuple[float, list[float]]:
    """The seconds that some days spread over the year take, and the megabytes in use after each."""
    marks: list[float] = []

    def note(done: int, _total: int, _words: str) -> None:
        if done > len(marks):
            marks.append(megabytes())

    start = time.perf_counter()
    report = season(study, days=days, every=365 // days, runner=Runner(workers=workers, progress=note))
    if report.table["saving"].count() < days:
        raise SystemExit(f"Not every day was solved: {' '.join(report.warnings)}")
    return time.perf_counter() - start, marks


def megabytes() -> float:
    """Resident memory of this process and its workers."""
    total = 0
    for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total / 1e6


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=60, help="for throughput")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--year", type=int, default=365, help="days for memory")
    parser.add_argument(
        "--full", action="store_true", help="keep the demo's own settings, which takes far longer"
    )
    options = parser.parse_args()
    study = scuc_core.load("demo").with_settings(**({} if options.full else QUICK))
    rounds = [[watched(study, workers, options.days)[0] for workers in (1, 2)] for _ in range(options.rounds)]
    memory = watched(study, 2, options.year)[1]
    tenth = max(len(memory) // 10, 1)
    early, late = statistics.median(memory[tenth : 2 * tenth]), statistics.median(memory[-tenth:])

    model = "its own settings" if options.full else "DC, without switching, contingencies or repair"
    print(f"`demo` with {model}. Times include starting the workers.\n")
    print("| Measure | First | Second | Ratio | Target |\n| --- | --- | --- | --- | --- |")
    for one, two in rounds:
        print(
            f"| {options.days} days on one worker, then two | {one:.1f} s | {two:.1f} s "
            f"| {one / two:.2f} | at least 1.7 |"
        )
    print(
        f"| Memory in the second, then the last tenth of {options.year} days | {early:.0f} MB "
        f"| {late:.0f} MB | {late / early:.2f} | flat |"
    )


if __name__ == "__main__":
    main()
