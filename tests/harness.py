"""Real servers and browsers for tests and benchmarks."""

import json
import os
import queue
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

import psutil

from scuc_app.jobs import processes

ROOT = Path(__file__).resolve().parents[1]
SCUC = (sys.executable, "-m", "scuc_app")
PATIENCE = 240
"""Seconds after which waiting for something fails a test. It is no measure of speed."""

_CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def eventually(probe, what="the condition", seconds=PATIENCE):
    """Poll until `probe` gives something true, and return it."""
    deadline = time.monotonic() + seconds
    while not (found := probe()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.05)
    return found


def finished(workspace, job):
    """The job, once it has ended."""
    return eventually(
        lambda: (now := workspace.job(job.id)) and not now.active and now, f"the {job.kind} job"
    )


def alive(process):
    """Of a `psutil.Process` or a process id."""
    with suppress(psutil.Error):
        process = psutil.Process(process) if isinstance(process, int) else process
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Server:
    """A server process on a free loopback port, in a process group of its own."""

    def __init__(self, data_dir, *flags, command=(*SCUC, "serve"), cwd=ROOT):
        self.data_dir = Path(data_dir)
        self.process = subprocess.Popen(
            [*command, "--port", "0", "--data-dir", str(data_dir), *map(str, flags)],
            cwd=cwd,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )
        self._lines = []
        addresses = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read, args=(addresses,), daemon=True)
        self._reader.start()
        try:
            address = addresses.get(timeout=PATIENCE)
            assert address, f"The server did not start:\n{self.output}"
        except BaseException:
            self.close()
            raise
        self.url, self.token = address.groups()

    def _read(self, addresses):
        with self.process.stdout as output:
            for line in output:
                self._lines.append(line)
                if found := re.fullmatch(r"\s+(http://\S+:\d+)/(?:\?token=(\S+))?\s*", line):
                    addresses.put(found)
        addresses.put(None)

    @property
    def output(self):
        return "".join(self._lines)

    def family(self):
        return processes.family(self.process.pid)

    def health(self):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"{self.url}/health", timeout=PATIENCE) as reply:
            return json.load(reply)

    def wait_until_idle(self, workers=1):
        def idle():
            health = self.health()
            return health["workers"] >= workers and not health["queued"] and not health["running"]

        eventually(idle, "the server's queue to empty")

    def press_ctrl_c(self):
        """As a terminal does it: to the whole process group. Returns the exit status."""
        os.killpg(self.process.pid, signal.SIGINT)
        status = self.process.wait(PATIENCE)
        self._reader.join(PATIENCE)
        return status

    def close(self):
        if self.process.poll() is None:
            family = self.family()
            self.process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(20)
            processes.kill(family)
            self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


def find_chromium():
    """The browser that SCUC_CHROMIUM names, or one on the PATH."""
    names = (os.environ.get("SCUC_CHROMIUM"), "chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


def launch_chromium(playwright):
    return playwright.chromium.launch(executable_path=find_chromium(), args=_CHROMIUM_FLAGS)
