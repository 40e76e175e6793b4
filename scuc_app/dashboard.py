"""The Dash application: its pages, styles and error handling."""

from __future__ import annotations

import logging
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import dash
import flask

from scuc_app.errors import Conflict
from scuc_app.ui import alert, button, empty, routing, shell
from scuc_core.errors import InputError

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries pages/ and assets/ inside this package; a checkout has them beside it.
_INSTALLED = (_PACKAGE / "pages").is_dir()
_HOME = _PACKAGE if _INSTALLED else _PACKAGE.parent
_log = logging.getLogger(__name__)


def create_dashboard(server: flask.Flask) -> dash.Dash:
    """Mount the dashboard on a server. Dash keeps callbacks globally, so a process can have only one."""
    _serve_bootstrap(server)
    app = dash.Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="SCUC Explorer",
        update_title=None,
        use_pages=True,
        pages_folder="",
        include_pages_meta=False,
        assets_folder=str(_HOME / "assets"),
        external_stylesheets=["/bootstrap/bootstrap.min.css", "/bootstrap/font/bootstrap-icons.min.css"],
        routing_callback_inputs={"_tab": dash.State("tab", "data"), "_redraw": dash.Input("redraw", "data")},
        suppress_callback_exceptions=True,
        on_error=_report,
        add_log_handler=False,
        enable_mcp=False,
    )
    icon = '<link rel="icon" href="/assets/logo.svg">'
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace("{%favicon%}", icon)
    _import_pages()
    app.layout = shell.layout()
    return app


def _serve_bootstrap(server: flask.Flask) -> None:
    """Bootstrap's styles and icons come from the package Bootstrap-Flask, so that no CDN is needed."""
    package = find_spec("flask_bootstrap")
    assert package and package.origin
    folder = Path(package.origin).parent / "static" / "bootstrap5" / "css"
    server.add_url_rule(
        "/bootstrap/<path:name>",
        "bootstrap",
        lambda name: flask.send_from_directory(folder, name, max_age=86400),
    )


def _import_pages() -> None:
    for path in sorted((_HOME / "pages").glob("[!_.]*.py")):
        try:
            import_module(f"{'scuc_app.' * _INSTALLED}pages.{path.stem}")
        except Exception:
            _log.exception("The page %s is left out: it could not be imported", path.name)
    dash.register_page("not_found_404", "/404", title="SCUC Explorer", layout=_not_found)


def _not_found(**_: Any) -> Any:
    return empty("There is no such page", None, button("Go to the results", href="/"), "signpost-2")


def _report(error: Exception) -> None:
    """A callback that raises leaves its outputs as they are, and the user is told why."""
    if isinstance(error, Conflict):
        text = "This scenario was changed in another tab, so your last change was not saved."
        alert(text, "error", shell.reload_button("Load the other tab's version"))
    elif isinstance(error, InputError):
        alert(str(error), "error")
    else:
        _log.error("A callback failed", exc_info=error)
        alert(f"That did not work. {routing.FAULT}", "error")
