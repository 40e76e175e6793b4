"""Progress, Ctrl-C and JSON for commands."""

from __future__ import annotations

import json
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from scuc_app.strict_json import plain

if TYPE_CHECKING:
    from scuc_core.results.progress import Progress

INTERRUPTED = 130
_SECONDS_BETWEEN_LINES = 2.0


@contextmanager
def interruptible() -> Iterator[Callable[[], bool]]:
    """Give a function that turns true at the first Ctrl-C. The second Ctrl-C quits at once."""
    asked = threading.Event()

    def on_interrupt(*_: object) -> None:
        if asked.is_set():
            from scuc_app.jobs.processes import quit_with_children

            quit_with_children(INTERRUPTED)
        asked.set()
        # Not print: the signal may arrive in the middle of one.
        os.write(2, b"\nStopping, and keeping the best so far. Press Ctrl-C again to quit at once.\n")

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield asked.is_set
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def progress_line() -> Iterator[Callable[[Progress | str], None]]:
    """Give a function that shows progress on standard error: one live line on a terminal, else a log."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("Starting") as status:
            yield lambda step: status.update(Text(_describe(step)))
        return

    shown = ("", 0.0)

    def log(step: Progress | str) -> None:
        nonlocal shown
        stage = step if isinstance(step, str) else step.stage
        if stage != shown[0] or time.monotonic() - shown[1] >= _SECONDS_BETWEEN_LINES:
            shown = (stage, time.monotonic())
            print(_describe(step), file=sys.stderr, flush=True)

    yield log


def print_json(data: Any) -> None:
    """Print strict JSON, in which a number that is not finite is null."""
    print(json.dumps(plain(data), indent=2))


def _describe(step: Progress | str) -> str:
    if isinstance(step, str):
        return step
    figures = (("cost ${:,.2f}", step.objective), ("bound ${:,.2f}", step.bound), ("gap {:.3%}", step.gap))
    known = [form.format(value) for form, value in figures if value is not None and math.isfinite(value)]
    return "  ".join([f"{step.seconds:6.1f} s", step.stage, *known])
