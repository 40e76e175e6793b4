"""Who may talk to the server, and which workspace is theirs."""

from __future__ import annotations

import ipaddress
import logging
import re
import secrets
import socket
from dataclasses import dataclass
from urllib.parse import urlencode, urlsplit

import flask
from werkzeug import Response

from scuc_app.jobs.runner import Runner
from scuc_app.notice import notice
from scuc_app.workspace import Workspace, owner_of

WORKSPACE_COOKIE = "scuc_workspace"
HEALTH = "/health"

_COOKIE_SECONDS = 400 * 86_400  # the longest that browsers allow
_SECRET = re.compile(r"[\w-]{43}", re.ASCII)
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Content-Security-Policy": (
        "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
        "form-action 'self'; frame-ancestors 'self'"
    ),
}

log = logging.getLogger(__name__)


def is_loopback(host: str) -> bool:
    """Whether only this machine can reach an address."""
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


@dataclass(frozen=True)
class Access:
    """The names that the server answers to, and the token that it asks for."""

    names: frozenset[str] = frozenset()
    token: str | None = None

    @classmethod
    def of(cls, host: str, names: list[str], token: str | None) -> Access:
        """Whatever other machines can reach, directly or through a proxy, gets a token."""
        if not is_loopback(host):
            machine = socket.gethostname()
            names = [*names, host, machine, f"{machine}.local"]
        public = not all(map(is_loopback, names))
        return cls(frozenset(map(str.lower, names)), token or (secrets.token_hex(24) if public else None))

    def knows(self, host: str) -> bool:
        """Whether a Host or Origin names this server. Another site can point a name here, not a number."""
        return is_loopback(host) or host in self.names or bool(self.token and _address(host))

    def accepts(self, token: str | None) -> bool:
        """Whether this is the access token."""
        return secrets.compare_digest(owner_of(token or ""), owner_of(self.token or ""))


def guard(server: flask.Flask, runner: Runner, access: Access) -> None:
    """Check every request's Host, Origin and token, then give it its workspace."""

    @server.before_request
    def admit() -> Response | None:
        request = flask.request
        refusal = _check_site(access)
        if refusal or request.path == HEALTH:
            return refusal
        if access.token and (answer := _check_token(access)):
            return answer
        secret = request.cookies.get(WORKSPACE_COOKIE, "")
        known = bool(_SECRET.fullmatch(secret))
        secret = secret if known else secrets.token_urlsafe(32)
        flask.g.workspace = Workspace(runner, owner_of(secret))
        # Only a page sets the cookie: a script or an image fetched without it must not replace it.
        opens_page = (
            request.headers.get("Sec-Fetch-Dest", "document") == "document" and request.method == "GET"
        )
        if opens_page and not request.path.startswith(("/_", "/assets/")):
            flask.g.secret = secret
        return None

    @server.after_request
    def finish(response: Response) -> Response:
        if "secret" in flask.g:
            _set_cookie(response, WORKSPACE_COOKIE, flask.g.secret)
        response.headers.update(_HEADERS)
        if response.mimetype in ("text/html", "application/json"):
            response.headers["Cache-Control"] = "no-store"
        return response


def _check_site(access: Access) -> Response | None:
    headers = flask.request.headers
    host, origin = headers.get("Host", "").lower(), headers.get("Origin")
    try:
        name, source = urlsplit(f"//{host}").hostname or "", urlsplit(origin or "")
    except ValueError:
        return notice(400, "Bad request", "The Host or Origin header cannot be read.")
    if not access.knows(name):
        log.warning("Refused a request for the host %r", host)
        return notice(400, "Unknown host", f"To serve this name, start the server with --allow-host {name}.")
    proxied = is_loopback(name) and source.hostname in access.names and not is_loopback(source.hostname or "")
    if origin is not None and source.netloc.lower() != host and not proxied:
        log.warning("Refused a request from the origin %r", origin)
        return notice(403, "Refused", "The request came from another site.")
    return None


def _check_token(access: Access) -> Response | None:
    request = flask.request
    # Cookies are shared between the ports of a host, so each token has its own.
    cookie = f"scuc_access_{owner_of(f'cookie {access.token}')[:8]}"
    offered = request.args.get("token")
    if offered is not None and request.method == "GET" and access.accepts(offered.strip()):
        rest = urlencode([item for item in request.args.items(multi=True) if item[0] != "token"])
        response = flask.redirect(local_path(request.path) + (f"?{rest}" if rest else ""))
        _set_cookie(response, cookie, access.token or "")
        return response
    bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
    if access.accepts(request.cookies.get(cookie)) or access.accepts(bearer):
        return None
    text = "Enter the access token that the server printed when it started. Whoever runs it can tell you."
    return notice(401, "Access token" if offered is None else "That is not the token", text, ask_token=True)


def local_path(path: str) -> str:
    """A path that is safe to redirect to: this one if it stays on this server, or else the front page."""
    return path if re.fullmatch(r"(/[\w.-]+)+/?(\?[\w=&%.+-]*)?", path, re.ASCII) else "/"


def _set_cookie(response: Response, name: str, value: str) -> None:
    response.set_cookie(name, value, max_age=_COOKIE_SECONDS, httponly=True, samesite="Lax")
