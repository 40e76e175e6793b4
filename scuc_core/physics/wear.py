"""Breaker wear: Sheikh (1)-(3)."""

from __future__ import annotations

from typing import Any

import numpy as np

from scuc_core.study import Breaker, Settings


def wear(operations: Any, settings: Settings) -> Any:
    """f(N), Sheikh (1)."""
    return settings.wear_quadratic * np.square(operations, dtype=float) + settings.wear_linear * operations


def failure_curve(operations: Any, breaker: Breaker, settings: Settings) -> Any:
    """F(N) = f(N) / f(rated operations), Sheikh (2)."""
    return np.minimum(wear(operations, settings) / wear(breaker.rated_operations, settings), 1.0)


def failure_probability(operations_today: Any, breaker: Breaker, settings: Settings) -> Any:
    """dl. Under `conditional`, a breaker that stays still cannot fail, even a spent one."""
    after = failure_curve(breaker.operations + operations_today, breaker, settings)
    if settings.failure_model == "cumulative":
        return after
    before = failure_curve(breaker.operations, breaker, settings)
    return (after - before) / (1.0 - before) if before < 1.0 else 1.0 * (np.asarray(operations_today) > 0)


def count_operations(closed: np.ndarray, initially_closed: np.ndarray, available: np.ndarray) -> np.ndarray:
    """Each breaker's operations, Sheikh (5). A breaker keeps its position through an outage."""
    position, count = initially_closed, np.zeros(len(closed), dtype=int)
    for hour in range(closed.shape[1]):
        now = np.where(available[:, hour], closed[:, hour], position)
        count += now != position
        position = now
    return count
