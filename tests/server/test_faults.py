"""Real `scuc serve` processes, used over HTTP, while things go wrong."""

import http.client
import itertools
import re
import socket
import sys
import threading
from contextlib import closing, suppress

import psutil
import pytest

from scuc_app.store.database import Database
from scuc_app.store.store import Store
from tests.dashboard.browsing import small_study
from tests.harness import ROOT, Server, alive, eventually
from tests.server.studies import endless, tiny
from tests.visitor import Refused, Visitor, text_of, walk

pytestmark = pytest.mark.skipif(not psutil.LINUX, reason="These use Linux's signals and limits")

WIND = "wind_speed_m_s"
SOLVED = "Results up to date"


def visit(server, study=None, cookies=None):
    visitor = Visitor(server.url, cookies)
    visitor.request("/", **({"Authorization": f"Bearer {server.token}"} if server.token else {}))
    if study:
        store = Store(server.data_dir)
        with closing(store.database):
            visitor.scenarios(store).create(study)
    visitor.open("/scenarios")
    return visitor


def stored_winds(server, visitor):
    store = Store(server.data_dir)
    with closing(store.database):
        assert store.database.row("PRAGMA integrity_check")[0] == "ok"
        scenario = visitor.scenarios(store).scenarios()[0]
        return scenario.study.weather[0].wind_speed_m_s


def solve_for_ever(server, visitor):
    """Returns the worker, once it has a schedule."""
    visitor.solve()
    eventually(lambda: visitor.status() and visitor.props["solve-state", "data"][2], "a first schedule")
    return psutil.Process(int(re.findall(r"started on worker (\d+)", server.output)[-1]))


def test_a_killed_worker_is_reported_and_the_next_job_runs(server):
    victim, next_in_line = visit(server, endless()), visit(server, tiny(191))
    worker = solve_for_ever(server, victim)
    next_in_line.solve()
    assert next_in_line.progress().startswith("Next in the queue")
    worker.kill()
    assert victim.wait() != SOLVED
    assert "process ended unexpectedly" in text_of(victim.open("/"))
    assert next_in_line.wait() == SOLVED
    assert server.health()["status"] == "ok"


def test_outdated_results_are_a_click_away_while_a_solve_waits(server):
    blocker, visitor = visit(server, endless()), visit(server, small_study(2))
    visitor.solve()
    assert visitor.wait() == SOLVED
    solve_for_ever(server, blocker)
    visitor.open("/weather")
    visitor.type_in("weather", 0, WIND, 7)
    visitor.solve()
    waiting = visitor.open("/")
    blocker.stop()
    assert "costs" not in text_of(waiting)
    (link,) = (props for props in walk(waiting) if props.get("href", "").startswith("?run="))
    assert "costs" in text_of(visitor.open("/", link["href"]))
    assert visitor.wait() == SOLVED


def test_two_tabs_do_not_overwrite_each_other(server):
    first = visit(server, endless())
    second = visit(server, cookies=first.cookies)
    first.type_in("weather", 0, WIND, 7)
    with pytest.raises(Refused, match="another tab"):
        second.type_in("weather", 0, WIND, 8)
    second.open("/weather")
    second.type_in("weather", 1, WIND, 9)
    assert stored_winds(server, first)[:2] == (7, 9)


def test_a_full_disk_gives_a_message_and_damages_nothing(server):
    """The kernel refuses the server's writes, as it does when there is no room."""
    editor, solver = visit(server, endless()), visit(server, endless().with_settings(operation_cost=2))
    editor.type_in("weather", 0, WIND, 7)
    solve_for_ever(server, solver)
    process = psutil.Process(server.process.pid)
    room = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (0, room[1]))
    try:
        with pytest.raises(Refused, match=r"not saved.*full"):
            editor.type_in("weather", 0, WIND, 8)
        assert "Hour by hour" in text_of(editor.open("/weather"))
        solver.stop()
        assert solver.wait() == SOLVED
        eventually(lambda: editor.request("/health").status == 503, "the health route to tell")
        assert "not saved yet" in text_of(solver.open("/"))
    finally:
        process.rlimit(psutil.RLIMIT_FSIZE, room)
    eventually(lambda: editor.request("/health").status == 200, "the run to be saved")
    assert solver.status() == SOLVED and "not saved yet" not in text_of(solver.open("/"))
    editor.type_in("weather", 1, WIND, 9)
    assert stored_winds(server, editor)[:2] == (7, 9)


def test_a_killed_server_loses_no_save_and_ctrl_c_leaves_no_process(tmp_path):
    data = tmp_path / "data"
    with Server(data, "--workers", 1) as server:
        assert {each.laddr.ip for each in psutil.Process(server.process.pid).net_connections()} == {
            "127.0.0.1"
        }
        assert server.token is None
        solver, editors = visit(server, endless()), [visit(server, endless()) for _ in range(3)]
        solve_for_ever(server, solver)
        acknowledged = dict.fromkeys(editors, 0)

        def edit(editor):
            with suppress(OSError, http.client.HTTPException):
                for count in itertools.islice(itertools.count(1), 5000):
                    editor.type_in("weather", 0, WIND, count / 100)
                    acknowledged[editor] = count

        threads = [threading.Thread(target=edit, args=(editor,)) for editor in editors]
        for thread in threads:
            thread.start()
        eventually(lambda: min(acknowledged.values()) >= 5, "some saves")
        family = server.family()
        server.process.kill()
        for thread in threads:
            thread.join()
        eventually(lambda: not any(map(alive, family)), "the workers to notice")

    with Server(data, "--workers", 1, command=(sys.executable, ROOT / "app.py"), cwd=tmp_path) as server:
        for editor, count in acknowledged.items():
            assert round(100 * stored_winds(server, editor)[0]) in (count, count + 1)
        solver = visit(server, cookies=solver.cookies)
        assert solver.status() == "Solve failed"
        assert "server stopped before this job ended" in text_of(solver.open("/"))

        newcomer = visit(server)
        assert newcomer.status() == SOLVED, "the demo is served from the store"
        assert "started on worker" not in server.output

        solve_for_ever(server, solver)
        family = server.family()
        assert server.press_ctrl_c() == 0
        assert "Traceback" not in server.output
        eventually(lambda: not any(map(alive, family)), "every process to end")
    with closing(Database(data)) as database:
        last = database.row("SELECT state, output FROM jobs ORDER BY rowid DESC")
        assert last["state"] == "interrupted" and last["output"]


def test_another_name_needs_the_printed_token(tmp_path):
    with Server(tmp_path, "--workers", 1, "--allow-host", "class.example") as server:
        visitor = Visitor(server.url)
        assert visitor.request("/").status == visitor.request("/_dash-dependencies").status == 401
        assert visitor.request(f"/?token={server.token}").status == 302
        assert visitor.request("/", Host="class.example").status == 200
        assert visitor.request("/", Host="other.example").status == 400
        assert server.token not in (tmp_path / "server.log").read_text()


def test_pages_need_no_solver_and_show_no_debug_tools(server):
    visitor = visit(server)
    assert visitor.status() == SOLVED
    assert "The day costs" in text_of(visitor.open("/"))
    assert '"ui":false' in visitor.request("/").text
    assert visitor.request("/_dash-update-component", {"output": "nothing"}).text.count("Traceback") == 0


def test_a_taken_port_or_folder_gets_one_message(scuc, server):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = scuc("serve", "--port", taken.getsockname()[1])
    assert done.returncode == 2 and "Try another --port" in done.stderr
    done = scuc("serve", "--port", 0, "--data-dir", server.data_dir)
    assert done.returncode == 2 and "Another server is using" in done.stderr
