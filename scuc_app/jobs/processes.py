"""Measuring, slowing and ending a process together with those that it started."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from typing import NoReturn

import psutil

_NICE, _NICEST = 10, 19


def family(pid: int) -> list[psutil.Process]:
    """A process and its descendants; nothing if it has gone."""
    try:
        parent = psutil.Process(pid)
        return [parent, *parent.children(recursive=True)]
    except psutil.Error:
        return []


def memory_gb(processes: Iterable[psutil.Process]) -> float:
    """Their resident memory."""
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total / 2**30


def lower_priority(processes: Iterable[psutil.Process], lowest: bool = False) -> None:
    """Let the server's pages go first; with `lowest`, everything else on the machine."""
    on_windows = getattr(psutil, "IDLE_PRIORITY_CLASS" if lowest else "BELOW_NORMAL_PRIORITY_CLASS", None)
    niceness = _NICEST if lowest else _NICE
    for process in processes:
        with suppress(psutil.Error):
            # Linux keeps a priority for each thread.
            threads = (
                [psutil.Process(thread.id) for thread in process.threads()] if psutil.LINUX else [process]
            )
            for thread in threads:
                thread.nice(on_windows or max(thread.nice(), niceness))


def kill(processes: Iterable[psutil.Process]) -> None:
    """End them at once."""
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def quit_with_children(status: int) -> NoReturn:
    """End this process and its descendants, whatever its other threads are doing."""
    kill(family(os.getpid())[1:])
    os._exit(status)
