"""Questions that take more than one solve, or that look into one. The names load on first use."""

from __future__ import annotations

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scuc_core.experiments.compare import compare
    from scuc_core.experiments.comparison import Comparison, Saving
    from scuc_core.experiments.conductor import step_response
    from scuc_core.experiments.days import consecutive_days, next_day
    from scuc_core.experiments.differences import differences
    from scuc_core.experiments.forecast import ForecastErrors, cautious_study
    from scuc_core.experiments.lessons import Lesson, load_lessons
    from scuc_core.experiments.papers.run import reproduce
    from scuc_core.experiments.redispatch import congestion, shift_factors, unit_changes
    from scuc_core.experiments.report import Report
    from scuc_core.experiments.risk import forecast_risk
    from scuc_core.experiments.runner import Runner
    from scuc_core.experiments.sweeps import season, sweep
    from scuc_core.experiments.trip import Trip, trip
    from scuc_core.experiments.why import line_values, switching_actions

__all__ = [
    "Comparison",
    "ForecastErrors",
    "Lesson",
    "Report",
    "Runner",
    "Saving",
    "Trip",
    "cautious_study",
    "compare",
    "congestion",
    "consecutive_days",
    "differences",
    "forecast_risk",
    "line_values",
    "load_lessons",
    "next_day",
    "reproduce",
    "season",
    "shift_factors",
    "step_response",
    "sweep",
    "switching_actions",
    "trip",
    "unit_changes",
]

_HOMES = {
    "compare": "compare",
    "Comparison": "comparison",
    "Saving": "comparison",
    "step_response": "conductor",
    "consecutive_days": "days",
    "next_day": "days",
    "differences": "differences",
    "ForecastErrors": "forecast",
    "cautious_study": "forecast",
    "Lesson": "lessons",
    "load_lessons": "lessons",
    "reproduce": "papers.run",
    "congestion": "redispatch",
    "shift_factors": "redispatch",
    "unit_changes": "redispatch",
    "Report": "report",
    "forecast_risk": "risk",
    "Runner": "runner",
    "season": "sweeps",
    "sweep": "sweeps",
    "Trip": "trip",
    "trip": "trip",
    "line_values": "why",
    "switching_actions": "why",
}


class _Package(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __setattr__(self, name: str, value: Any) -> None:
        """Importing the module `compare` must not hide the function `compare`."""
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
