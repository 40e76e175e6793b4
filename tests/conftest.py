"""Fixtures that every area's tests share."""

import os
import secrets
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from scuc_app import cli
from scuc_app.config import Limits
from scuc_app.guards import WORKSPACE_COOKIE
from scuc_app.jobs.runner import TASKS, Runner
from scuc_app.store.scenarios import Scenarios
from scuc_app.store.store import Store
from scuc_app.workspace import Workspace, owner_of
from tests.harness import Server, find_chromium, launch_chromium

PAGE_MILLISECONDS = 90_000


def pytest_itemcollected(item):
    if "browser" in getattr(item, "fixturenames", ()):
        item.add_marker("browser")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of outside data that SCUC_REFERENCE_DATA names."""
    folder = os.environ.get("SCUC_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("SCUC_REFERENCE_DATA does not name a folder of outside data")
    return Path(folder)


@pytest.fixture
def scuc(capsys):
    """Run the command line in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            cli.main([str(argument) for argument in arguments])
        return subprocess.CompletedProcess(arguments, ended.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def runner(tmp_path_factory):
    """A job queue in this process, with a real worker."""
    store = Store(tmp_path_factory.mktemp("store"))
    with closing(Runner(store, Limits(workers=1), (*TASKS, "tests.server.tasks"))) as running:
        yield running


@pytest.fixture
def workspace(runner):
    """An empty workspace."""
    return Workspace(runner, secrets.token_hex())


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A real `scuc serve` that has solved the demo."""
    with Server(tmp_path_factory.mktemp("server"), "--workers", 1) as running:
        running.wait_until_idle()
        yield running


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        reason = "Chromium is not installed: put it on the PATH, or name it in SCUC_CHROMIUM"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PAGE_MILLISECONDS)
    with sync_playwright() as playwright, closing(launch_chromium(playwright)) as chromium:
        yield chromium


@pytest.fixture
def new_page(browser, server):
    """Open a browser with a workspace of its own. Errors and outside requests in any tab fail the test."""
    contexts, problems = [], []

    def open_page(width=1366, height=900, url=server.url):
        context = browser.new_context(base_url=url, viewport={"width": width, "height": height})
        contexts.append(context)
        context.set_default_timeout(PAGE_MILLISECONDS)
        context.add_cookies([{"name": WORKSPACE_COOKIE, "value": secrets.token_urlsafe(32), "url": url}])
        context.on("console", lambda said: said.type == "error" and problems.append(f"Console: {said.text}"))
        context.on("weberror", lambda thrown: problems.append(f"Uncaught: {thrown.error}"))
        context.on("response", lambda got: got.status >= 500 and problems.append(f"{got.status}: {got.url}"))

        def watch(request):
            if request.url.startswith("http") and not request.url.startswith(f"{url}/"):
                problems.append(f"Outside request: {request.url}")

        context.on("request", watch)
        return context.new_page()

    yield open_page
    found = list(problems)
    for context in contexts:
        context.close()
    assert not found, "\n".join([*found, "The server's log ends:", server.output[-4000:]])


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def open_study(server):
    """Make a study the current scenario of a page's workspace. It shows at the next `page.goto`."""
    store = Store(server.data_dir)

    def put(page, study, name=None):
        secret = next(c["value"] for c in page.context.cookies() if c["name"] == WORKSPACE_COOKIE)
        return Scenarios(store.database, store.content, owner_of(secret)).create(study, name)

    yield put
    store.database.close()
