"""What jobs do. A job of kind `name` calls `run(task)` in the module `name` here, in a worker process."""

from importlib import import_module


def warm_up() -> None:
    """Load what a solve needs, before a worker takes its first job."""
    for module in ("scuc_app.jobs.task", "scuc_core.results.storage", "pandapower", "scuc_core.solving.run"):
        import_module(module)
