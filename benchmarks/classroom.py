"""A class on one server: page times with and without solves, whose result each user gets, and memory.

Users are threads that send the pages' own requests to a real `scuc serve` on loopback. Each opens Weather,
edits the wind, opens Breakers, edits a history and opens Results, pausing between actions. They do so first
with nothing solving. Then all press Solve within one pause, each on a `demo` of their own, and carry on,
polling as the page does, until the last solve ends. A time runs from the request to the whole reply.
Last, one user per worker edits, solves and opens Results again and again while memory is read.
"""

from __future__ import annotations

import argparse
import itertools
import random
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np

from scuc_app.config import Limits
from scuc_app.jobs.processes import memory_gb
from scuc_app.store import codec
from scuc_app.store.store import Store
from scuc_app.ui import money
from scuc_app.ui.jobs import SOLVE_POLL_MS
from scuc_core.readers.tables import with_hours
from tests.harness import Server
from tests.visitor import Visitor, text_of

PAUSE_SECONDS = (2.0, 8.0)
LONGEST_SECONDS = 900
MEMORY_HOURS = 6
"""The memory run solves only the demo's first hours, to fit into minutes."""


class Student(Visitor):
    """A user whose scenario is told from all others by the air temperature in hour 1."""

    _marks = itertools.count(1)

    def __init__(self, server: Server, store: Store, seed: int) -> None:
        super().__init__(server.url)
        self.store, self.random = store, random.Random(seed)
        self.seconds: list[float] = []
        self.solving = False
        self.mark = 0.0
        self.open("/")
        self._actions = itertools.cycle(
            (
                lambda: self.open("/weather"),
                lambda: self.type_in("weather", 14, "wind_speed_m_s", round(self.random.uniform(1, 5), 3)),
                lambda: self.open("/breakers"),
                lambda: self.type_in("breakers", 0, "repair_cost", self.random.randrange(500, 5000)),
                lambda: self.open("/"),
            )
        )
        for _ in range(seed % 5):
            next(self._actions)

    def work(self, over: Callable[[], bool]) -> None:
        """Act and pause until the phase is over."""
        deadline = time.monotonic() + LONGEST_SECONDS
        while not over():
            assert time.monotonic() < deadline, "The solves did not end"
            self.pause(self.random.uniform(*PAUSE_SECONDS))
            if not over():
                start = time.perf_counter()
                next(self._actions)()
                self.status()  # the bar follows every page and edit
                self.seconds.append(time.perf_counter() - start)

    def pause(self, seconds: float) -> None:
        """While a solve is under way the page polls, and Results is drawn again for each better schedule."""
        until = time.monotonic() + seconds
        while self.solving and time.monotonic() < until:
            time.sleep(SOLVE_POLL_MS / 1000)
            before = self.props.get(("solve-state", "data"))
            self.solving = self.status() in ("Queued", "Solving")
            state = self.props["solve-state", "data"]
            if state != before and self.props["address", "pathname"] == "/":
                self.fire("solve-state", "data", state, "view.children")
        time.sleep(max(until - time.monotonic(), 0))

    def solve_own(self) -> None:
        """Make the scenario unlike any other, and press Solve."""
        self.mark = round(15 + next(self._marks) / 100, 2)
        self.type_in("weather", 0, "air_temperature_c", self.mark)
        self.solve()
        self.solving = True

    def sees_own_result(self) -> bool:
        """Whether Results shows the cost of a verified result of this user's last solved inputs."""
        said = text_of(self.open("/"))
        (run,) = self.store.jobs.select(self.owner, id=self.props["shown", "data"]["run"])
        result = codec.decode(self.store.content.part(run["output"], "result"))
        own = result.study.weather[0].air_temperature_c[0] == self.mark
        return own and result.summary["verified"] and money(result.summary["total_cost"]) in said


def together(students: list[Student], work: Callable[[Student], object]) -> list:
    """Any error that a user meets ends the benchmark."""
    with ThreadPoolExecutor(len(students)) as pool:
        return list(pool.map(work, students))


def page_times(students: list[Student]) -> np.ndarray:
    """The seconds of every action since this was last asked."""
    seconds = np.concatenate([student.seconds for student in students])
    for student in students:
        student.seconds.clear()
    return seconds


def measure_pages(server: Server, store: Store, users: int, idle_seconds: float) -> None:
    """Print page times, and how many users got their own result."""
    with ThreadPoolExecutor(users) as pool:
        students = list(pool.map(lambda seed: Student(server, store, seed), range(users)))
    for path in ("/weather", "/breakers", "/"):
        students[0].open(path)  # the first drawing loads libraries

    until = time.monotonic() + idle_seconds
    together(students, lambda student: student.work(lambda: time.monotonic() > until))
    idle = page_times(students)

    failed = threading.Event()

    def solve_and_work(student: Student) -> None:
        try:
            time.sleep(student.random.uniform(0, PAUSE_SECONDS[1]))
            student.solve_own()
            student.work(lambda: failed.is_set() or all(each.mark and not each.solving for each in students))
        except BaseException:
            failed.set()
            raise

    start = time.monotonic()
    together(students, solve_and_work)
    elapsed, busy = time.monotonic() - start, page_times(students)
    own = sum(student.sees_own_result() for student in students)

    print(f"| Page actions of {users} users | Idle | While solving | Ratio | Target |")
    print("| --- | --- | --- | --- | --- |")
    print(f"| Count | {len(idle)} | {len(busy)} | | |")
    for name, percent, target in (("Median", 50, ""), ("95th percentile", 95, "at most 3")):
        before, during = (1000 * np.percentile(seconds, percent) for seconds in (idle, busy))
        print(f"| {name} | {before:.0f} ms | {during:.0f} ms | {during / before:.1f} | {target} |")
    print(
        f"\n{own} of {users} users saw their own, verified result, all within {elapsed:.0f} s.\n", flush=True
    )
    assert own == users


def measure_memory(server: Server, store: Store, solves: int) -> None:
    """Print resident memory after each fifth of the solves."""
    students = [Student(server, store, seed) for seed in range(Limits.workers)]
    for student in students:
        scenarios = student.scenarios(store)
        scenario = scenarios.scenarios()[0]
        scenarios.save(scenario.id, with_hours(scenario.study, MEMORY_HOURS), scenario.revision)
        student.open("/weather")
    each = -(-solves // (5 * len(students)))

    def solve_some(student: Student) -> None:
        for _ in range(each):
            student.solve_own()
            while student.solving:
                student.pause(SOLVE_POLL_MS / 1000)
            assert student.sees_own_result()

    started, readings = server.output.count("is ready"), []
    for _ in range(5):
        together(students, solve_some)
        main, *workers = server.family()
        readings.append((1024 * memory_gb([main]), 1024 * memory_gb(workers)))

    counts = [each * len(students) * fifth for fifth in range(1, 6)]
    heads = [
        f"Solves of {MEMORY_HOURS} hours",
        *map(str, counts),
        f"Ratio, {counts[4]} to {counts[1]}",
    ]
    print(f"| {' | '.join(heads)} |")
    print("| --- " * 7 + "|")
    for name, values in zip(("Server", "Workers"), zip(*readings, strict=True), strict=True):
        print(f"| {name} | {' | '.join(f'{mb:.0f} MB' for mb in values)} | {values[4] / values[1]:.2f} |")
    print(f"\nWorkers started during these solves: {server.output.count('is ready') - started}.")


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=30, help="0 leaves out the page times")
    parser.add_argument("--idle-seconds", type=float, default=40)
    parser.add_argument("--solves", type=int, default=200, help="0 leaves out the memory run")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        server.wait_until_idle(Limits.workers)
        store = Store(server.data_dir)
        with closing(store.database):
            if options.users:
                measure_pages(server, store, options.users, options.idle_seconds)
            if options.solves:
                measure_memory(server, store, options.solves)
        assert " ERROR " not in server.output, server.output[-4000:]


if __name__ == "__main__":
    main()
