"""Return what the task was given, or raise the error that `raise` names."""

import errno

from scuc_core.errors import InputError

_ERRORS = {
    "input": InputError("The wind is missing."),
    "memory": MemoryError(),
    "disk": OSError(errno.ENOSPC, "No space left on device"),
    "fault": ZeroDivisionError("a detail for the log"),
}


def run(task):
    if "raise" in task.params:
        raise _ERRORS[task.params["raise"]]
    return {
        "params": task.params,
        "start": task.start.search.objective if task.start else None,
        "file": task.attachment(task.params["file"]).read_bytes() if "file" in task.params else b"",
    }
