"""What a browser tab is working on, and how a callback reads and changes it.

Studies and results stay on the server. A tab holds only its scenario's id and the revision that it
last saw, so that an edit made from an outdated page is refused and not laid over another tab's.
"""

from __future__ import annotations

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from threading import Lock
from typing import Any

from dash import Input, State, html, set_props

from scuc_app.ui.blocks import Tone, icon_button, notice
from scuc_app.workspace import Scenario, current_workspace
from scuc_core.study import Study

Tab = dict[str, Any]
TAB = State("tab", "data")
EDITED = Input("tab", "data")
HOUR = Input("hour", "data")


@dataclass
class _LastEdit:
    """Who saved a scenario last. A page's second edit may set out before it hears of its first."""

    visit: str = ""
    revision: int = -1
    lock: Lock = field(default_factory=Lock)


@lru_cache(maxsize=4096)
def _last_edit(scenario_id: str) -> _LastEdit:
    return _LastEdit()


def tab_of(scenario: Scenario) -> Tab:
    """What a freshly drawn page knows."""
    return {"id": scenario.id, "revision": scenario.revision, "visit": secrets.token_hex(8)}


def scenario_of(tab: Tab) -> Scenario:
    """The tab's scenario as it is stored now."""
    return current_workspace().scenario(tab["id"])


def edit(tab: Tab, change: Callable[[Study], Study]) -> Scenario:
    """Save `change(study)` as one step to undo. Raises `Conflict` if another tab saved in between."""
    last = _last_edit(tab["id"])
    with last.lock:
        scenario = scenario_of(tab)
        ours = (last.visit, last.revision) == (tab["visit"], scenario.revision)
        study = change(scenario.study)
        if study == scenario.study and (ours or tab["revision"] == scenario.revision):
            return scenario
        saved = current_workspace().save(scenario.id, study, scenario.revision if ours else tab["revision"])
        last.visit, last.revision = tab["visit"], saved.revision
    set_props("tab", {"data": tab | {"revision": saved.revision}})
    return saved


def show(scenario: Scenario, path: str | None = None) -> None:
    """Point the tab at a scenario and draw the page again, or go to `path`."""
    set_props("tab", {"data": tab_of(scenario)})
    set_props("redraw", {"data": secrets.token_hex(8)})
    if path:
        go_to(path)


def go_to(path: str) -> None:
    """Open another page."""
    set_props("address", {"href": path})


def watch_solve() -> None:
    """Have the bar look again at the scenario's solves, after a callback started or kept one."""
    set_props("solve-started", {"data": secrets.token_hex(8)})


def alert(text: Any, tone: Tone = "good", action: Any = None) -> None:
    """Show a message over the page. Good news fades; the rest stays until it is closed."""
    close = icon_button(None, "x-lg", "Close", data_close="")
    message = notice(text, tone, html.Div([action, close], className="toolbar"))
    set_props("alerts", {"children": html.Div(message, key=secrets.token_hex(8))})
