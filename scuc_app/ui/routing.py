"""How a page joins the dashboard."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any, Literal

import dash
from dash import set_props

from scuc_app.errors import NotFound
from scuc_app.ui.blocks import button, empty
from scuc_app.ui.state import Tab, tab_of
from scuc_app.workspace import Scenario, current_workspace
from scuc_core.errors import InputError

Group = Literal["Results", "Inputs", "Explore", "Experiments"]
Query = dict[str, str]
Layout = Callable[[Scenario, Query], Any]
FAULT = "This is a fault in SCUC Explorer, and the server's log has the details. Your scenario is safe."

_log = logging.getLogger(__name__)


def register(path: str, name: str, group: Group, order: int, symbol: str) -> Callable[[Layout], Layout]:
    """Make `layout(scenario, query)` the page at `path`, listed in the menu with a Bootstrap icon."""

    def decorate(layout: Layout) -> Layout:
        def build(_tab: Tab | None = None, _redraw: Any = None, **query: Any) -> Any:
            scenario = _open(_tab)
            set_props("tab", {"data": tab_of(scenario)})
            return guarded(layout, scenario, {k: v for k, v in query.items() if isinstance(v, str)})

        title = f"{name} \N{MIDDLE DOT} SCUC Explorer"
        dash.register_page(
            name, path, name=name, order=order, title=title, layout=build, group=group, symbol=symbol
        )
        return layout

    return decorate


def guarded(draw: Callable[..., Any], *arguments: Any) -> Any:
    """What `draw` gives, or in its place the reason why it could not."""
    try:
        return draw(*arguments)
    except InputError as error:
        reason = str(error)
    except Exception:
        _log.exception("Could not draw a page")
        reason = FAULT
    return empty("This cannot be shown", reason, button("Scenarios", href="/scenarios"), "x-octagon")


def _open(tab: Tab | None) -> Scenario:
    try:
        return current_workspace().scenario(tab["id"] if tab else None)
    except NotFound:  # Another tab deleted it.
        return current_workspace().scenario()
