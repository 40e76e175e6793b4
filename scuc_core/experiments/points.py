"""What experiments share: solving a point, laying points out as a table, and judging a saving."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

import scuc_core
from scuc_core.experiments.journal import Answer
from scuc_core.experiments.pools import Stop
from scuc_core.experiments.runner import Outcome
from scuc_core.results.result import Result
from scuc_core.results.tables import TOTALS
from scuc_core.study import Study

FIGURES = (*TOTALS, "objective", "bound", "gap", "verified")
"""A summary's figures that do not depend on the machine."""


def solved(study: Study, start: Result | None = None, *, stop: Stop | None) -> Answer:
    """A point that keeps its whole result."""
    return {"result": scuc_core.solve(study, start=start if start and start.schedule else None, stop=stop)}


def row_of(result: Result) -> dict[str, Any]:
    """A result's figures, with the reason if it has no schedule or failed the check."""
    summary, error = result.summary, ""
    if result.schedule is None:
        error = result.messages[0].text if result.messages else "No schedule was found."
    elif result.verdict and not result.verdict.passed:
        error = result.verdict.headline
    return {"status": summary["status"], **{name: summary[name] for name in FIGURES}, "error": error}


def row_from(outcome: Outcome) -> dict[str, Any]:
    """The row of a point that answered with a `row` or a `result`, or else why it did not."""
    if "row" in outcome.answer:
        return outcome.answer["row"]
    if "result" in outcome.answer:
        return row_of(outcome.answer["result"])
    return {"status": outcome.status, "error": outcome.error}


def tidy(rows: Iterable[Mapping[str, Any]], first: Sequence[str], extra: Sequence[str] = ()) -> pd.DataFrame:
    """The same columns of the same kinds, whichever points have an answer."""
    table = pd.DataFrame(list(rows), columns=[*first, "status", *extra, *FIGURES, "error"])
    numbers = [name for name in (*FIGURES, *extra) if name != "verified"]
    return table.assign(verified=table["verified"].eq(True)).astype(dict.fromkeys(numbers, float))


def saving(before: Result, after: Result) -> tuple[float, float, float]:
    """The fall in total cost, then the least and the most once each search's open gap is allowed for."""
    difference = before.summary["total_cost"] - after.summary["total_cost"]
    return difference, difference - _open_gap(before), difference + _open_gap(after)


def cautions(table: pd.DataFrame, noun: str) -> list[str]:
    """What a reader must know before trusting a table of points."""
    scheduled = table["total_cost"].notna()
    counts = {
        "not run, because the experiment was stopped": table["status"] == "not_run",
        "no schedule; the error column says why": ~scheduled & (table["status"] != "not_run"),
        "not proven to be within the gap; the gap column says how far": table["status"] == "feasible",
        "not passed by the independent check; the error column says why": scheduled & ~table["verified"],
        "load is shed, which the costs count at the value of lost load": (
            table["shed_mwh"] + table["contingency_shed_mwh"] > 1e-3
        ),
    }
    return [
        f"{rows.sum():,} of {plural(len(table), noun)}: {words}."
        for words, rows in counts.items()
        if rows.any()
    ]


def plural(count: float, noun: str) -> str:
    """'1 day', '2 days'."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def _open_gap(result: Result) -> float:
    objective, bound = result.search.objective, result.search.bound
    return float("inf") if objective is None or bound is None else max(objective - bound, 0.0)
