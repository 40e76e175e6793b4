"""Publish who is running, then hold the worker until the file `gate` exists or the job is stopped."""

import os
import subprocess
import sys
import time
from pathlib import Path


def run(task):
    params = task.params
    with (task.folder / "tries").open("a") as tries:
        tries.write("x")
    outputs = {"pid": os.getpid(), "tries": len((task.folder / "tries").read_text())}
    if "child_mb" in params:
        script = f"import time; held = b'x' * {params['child_mb']} * 2**20; time.sleep(300)"
        outputs["child"] = subprocess.Popen([sys.executable, "-c", script]).pid
    task.report("Holding", 0.5, objective=2.0, bound=float("-inf"))
    task.publish(outputs)
    while not Path(params["gate"]).exists() and (params.get("deaf") or not task.stop()):
        time.sleep(0.02)
    return outputs | {"returned": True}
