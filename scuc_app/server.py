"""The web server around the dashboard."""

from __future__ import annotations

import gc
import logging
import logging.handlers
import signal
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from importlib import import_module
from pathlib import Path

import flask
import waitress
from werkzeug import Response

from scuc_app.config import MAX_REQUEST_BYTES, release
from scuc_app.errors import NotFound
from scuc_app.guards import HEALTH, Access, guard, local_path
from scuc_app.jobs.runner import Runner
from scuc_app.notice import notice
from scuc_app.workspace import current_workspace
from scuc_core.errors import InputError

LOG_FILE = "server.log"

_THREADS = 8
_WAITERS, _QUICK_SECONDS = 2, 10.0
_CONNECTIONS = 500  # a browser opens six; Windows can wait on 512

log = logging.getLogger(__name__)


def create_server(runner: Runner, access: Access) -> flask.Flask:
    """The guards and the routes that are not pages."""
    server = flask.Flask(__name__, static_folder=None)
    server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    guard(server, runner, access)
    waiters = threading.Semaphore(_WAITERS)

    @server.get(HEALTH)
    def health() -> tuple[Response, int]:
        report = runner.health()
        return flask.jsonify(report), 200 if report["status"] == "ok" else 503

    @server.get("/s/<token>")
    def shared(token: str) -> Response:
        if flask.request.method == "GET":
            current_workspace().open_link(token)
        return flask.redirect(local_path(flask.request.args.get("next", "/")))

    @server.get("/_news/<job_id>")
    def news(job_id: str) -> Response:
        """Answers as soon as a quick job has news. A wait holds a thread, so a crowd is left to its polls."""
        job, seen = current_workspace().job(job_id), flask.request.args.get("seen") or None
        if not waiters.acquire(blocking=False):
            return flask.jsonify(False)
        try:
            return flask.jsonify(runner.has_news(job.id, seen, _QUICK_SECONDS - job.seconds))
        finally:
            waiters.release()

    @server.errorhandler(InputError)
    def refused(error: InputError) -> Response:
        if isinstance(error, NotFound):
            return notice(404, "Not found", str(error))
        return notice(409, "That could not be done", str(error))

    return server


def listen(host: str, port: int) -> socket.socket:
    """Take the address, before anything slow is done. Browsers that come early wait in its backlog."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=_CONNECTIONS)
    except OSError as error:
        cause = (error.strerror or str(error)).split(" (while")[0]
        raise InputError(
            f"Cannot listen on {host} port {port}: {cause}. Try another --port or --host."
        ) from None


def start_logging(folder: Path) -> None:
    """Log to standard error, and to a file in the data folder that never passes a few megabytes."""
    logging.raiseExceptions = False  # a full disk is reported once, by the store
    file = logging.handlers.RotatingFileHandler(
        folder / LOG_FILE, maxBytes=2**21, backupCount=2, encoding="utf-8", delay=True
    )
    logging.basicConfig(
        format="%(asctime)s %(levelname)s %(message)s",
        datefmt="%Y-%m-%d %H:%M:%S",
        handlers=[logging.StreamHandler(), file],
    )
    logging.getLogger("scuc_app").setLevel(logging.INFO)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)


def serve(
    listener: socket.socket, runner: Runner, access: Access, add_pages: Callable[[flask.Flask], object]
) -> None:
    """Answer requests until Ctrl-C or a request to terminate, then end the workers."""
    for number in (signal.SIGINT, signal.SIGTERM):  # a script's background job starts with SIGINT ignored
        signal.signal(number, signal.default_int_handler)
    with closing(runner), suppress(KeyboardInterrupt):
        server = create_server(runner, access)
        add_pages(server)
        # Now, since Plotly fails in one thread on finding pandas half imported by another.
        import_module("scuc_core.results.storage")
        gc.freeze()  # collections need not walk the libraries again
        web = waitress.create_server(
            server,
            sockets=[listener],
            threads=_THREADS + _WAITERS,
            connection_limit=_CONNECTIONS,
            asyncore_use_poll=True,
            max_request_body_size=MAX_REQUEST_BYTES,
            # Larger requests and replies would pass through temporary files, and fail on a full disk.
            inbuf_overflow=2**23,
            outbuf_overflow=2**24,
            ident="SCUC Explorer",
        )
        log.info("SCUC Explorer %s keeps its data in %s", release(), runner.store.folder)
        print(_welcome(listener, access), flush=True)
        web.run()
    print("SCUC Explorer has stopped.", file=sys.stderr)


def _welcome(listener: socket.socket, access: Access) -> str:
    host, port = listener.getsockname()[:2]
    hosts = ["127.0.0.1" if host == "0.0.0.0" else "::1" if host == "::" else host]
    if hosts != [host]:
        hosts.append(socket.gethostname())
    query = f"?token={access.token}" if access.token else ""
    urls = [f"    http://{f'[{name}]' if ':' in name else name}:{port}/{query}" for name in hosts]
    return "\n".join(["SCUC Explorer is running. Press Ctrl-C to stop it. Open:", *urls])
