"""Plain words for what is wrong with a study, and for what a schedule could not do."""

from __future__ import annotations

from scuc_core.explain.assumptions import explain_assumptions
from scuc_core.explain.inputs import check_inputs
from scuc_core.explain.security import explain_security
from scuc_core.explain.shedding import explain_shedding
from scuc_core.results.result import Result
from scuc_core.results.verdict import Message

__all__ = ["check_inputs", "explain"]

_GRAVITY = ("error", "warning", "info")


def explain(result: Result) -> tuple[Message, ...]:
    """What a user should know about a result that has a schedule, the gravest first."""
    if result.schedule is None:
        return ()
    messages = (
        *explain_shedding(result, result.schedule),
        *explain_security(result, result.schedule),
        *explain_assumptions(result),
    )
    return tuple(sorted(messages, key=lambda message: _GRAVITY.index(message.level)))
