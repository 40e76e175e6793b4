"""A comparison as a job's outputs, and back."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from scuc_core.experiments.comparison import Comparison


def comparison_outputs(comparison: Comparison) -> dict[str, Any]:
    """The labels in order, and each result by its number."""
    numbered = {f"result {number}": result for number, result in enumerate(comparison.results.values())}
    return {"labels": list(comparison.results), **numbered}


def stored_comparison(outputs: Mapping[str, Any]) -> Comparison | None:
    """The inverse of `comparison_outputs`; None for a job that has left no results."""
    results = {label: outputs[f"result {number}"] for number, label in enumerate(outputs.get("labels", ()))}
    return Comparison(results) if results else None
