"""A real Dask scheduler and workers, on loopback."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress

import pandas as pd
import pytest

from scuc_core import InputError
from scuc_core.experiments import Runner, pools, sweep
from tests.experiments.small import corridor
from tests.harness import ROOT, eventually

distributed = pytest.importorskip("distributed")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and each worker's process by its name."""
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
            process = stack.enter_context(subprocess.Popen(command, cwd=ROOT))
            stack.callback(process.kill)
            return process

        def address():
            with suppress(OSError, ValueError):
                return json.loads(file.read_text())["address"]

        file = tmp_path / "scheduler.json"
        start("scheduler", "--port", 0, "--scheduler-file", file)
        found = eventually(address, "the scheduler")
        flags = ("--nthreads", 1, "--no-nanny", "--local-directory", tmp_path)
        yield found, {name: start("worker", found, "--name", name, *flags) for name in ("doomed", "spared")}


def test_a_sweep_that_loses_a_worker_gives_the_local_table(cluster):
    address, workers = cluster
    study, over = corridor(rating="thermal", load=140), {"wind": [0.1, 0.3, 0.6, 1], "load": [0.8, 1, 1.2]}
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2)
        doomed = next(
            at for at, about in client.scheduler_info()["workers"].items() if about["name"] == "doomed"
        )
        killed_after = []

        def kill_in_mid_work(done, total, words):
            if done and not killed_after and client.processing().get(doomed):
                workers["doomed"].kill()
                killed_after.append(done)

        remote = sweep(study, over, runner=Runner(scheduler=address, progress=kill_in_mid_work))
        assert killed_after and killed_after[0] < 12
        assert len(client.nthreads()) == 1
    local = sweep(study, over, runner=Runner(workers=0))
    assert remote.complete
    assert local.table["total_cost"].nunique() > 6
    pd.testing.assert_frame_equal(remote.table, local.table)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(pools, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at '{address}'"):
            sweep(corridor(), {"load": [1]}, runner=Runner(scheduler=address))
