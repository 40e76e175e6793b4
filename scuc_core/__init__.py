"""Schedule a power system's next day.

The names in `__all__` are the public interface. They load on first use, so that importing the
package does not wait for the solver or pandapower.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scuc_core.errors import InputError
    from scuc_core.readers.load import load
    from scuc_core.results.progress import Progress
    from scuc_core.results.result import Result
    from scuc_core.solving.run import solve
    from scuc_core.study import Study

__all__ = ["InputError", "Progress", "Result", "Study", "load", "solve"]

_HOMES = {
    "InputError": "errors",
    "Progress": "results.progress",
    "Result": "results.result",
    "Study": "study",
    "load": "readers.load",
    "solve": "solving.run",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'scuc_core' has no attribute {name!r}")
    return getattr(import_module(f"scuc_core.{_HOMES[name]}"), name)
