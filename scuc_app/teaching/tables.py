"""A comparison as rows of text, for the page, the report and the terminal alike."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from scuc_app.figures.savings import components
from scuc_app.ui.words import MISSING, money, number, percent
from scuc_core.experiments.differences import differences

if TYPE_CHECKING:
    from scuc_core.experiments.comparison import Comparison

_OUTCOMES: tuple[tuple[str, str, Callable[[Any], str]], ...] = (
    ("Curtailment", "curtailed_mwh", lambda value: number(value, "MWh", 1)),
    ("Shedding", "shed_mwh", lambda value: number(value, "MWh", 1)),
    ("Shedding after a contingency", "contingency_shed_mwh", lambda value: number(value, "MWh", 1)),
    ("EENS", "eens_mwh", lambda value: number(value, "MWh", 2)),
    ("Breaker operations", "switch_operations", number),
    ("Highest failure probability", "max_failure_probability", percent),
    ("Peak temperature", "max_temperature_c", lambda value: number(value, "°C", 1)),
    ("Hours above the limit", "hours_above_limit", number),
    ("Independent check", "verified", lambda passed: "passed" if passed else "not passed"),
)
SAVINGS_NOTE = (
    "A saving is the fall in what the search minimises, the linear model's objective. Total cost is that of "
    "the final schedule, and counts breaker wear even where the search ignored it. *The two objectives "
    "price operations differently, so this saving is in total cost, widened by each search's gap."
)


class Table(NamedTuple):
    """Cells of text. Every column but the first holds figures."""

    head: list[str]
    rows: list[list[str]]


def savings(comparison: Comparison) -> Table:
    """Each step's saving, with the interval that the bounds allow."""
    rows = []
    for before, after in comparison.steps:
        step = f"{before} \N{RIGHTWARDS ARROW} {after}"
        if (saving := comparison.saving(before, after)) is None:
            rows.append([step, *[MISSING] * 3, "no schedule"])
            continue
        low, high = money(saving.low), money(saving.high)
        reading = "saves" if saving.amount > 0 else "costs more"
        if saving.amount * saving.total_cost < 0 and abs(saving.total_cost) >= 0.5:
            reading += f", but total cost {'rises' if saving.total_cost < 0 else 'falls'}"
        rows.append(
            [
                step,
                money(saving.amount) + "*" * (saving.measure == "total_cost"),
                low if low == high else f"{low} to {high}",
                money(saving.total_cost),
                reading if saving.clear else "no change" if low == high == "$0" else "too small to tell",
            ]
        )
    return Table(["Step", "Saving", "The bounds allow", "Fall in total cost", "Reading"], rows)


def savings_note(comparison: Comparison) -> str:
    """How to read `savings`."""
    starred = any(row[1].endswith("*") for row in savings(comparison).rows)
    return SAVINGS_NOTE if starred else SAVINGS_NOTE.partition(" *")[0]


def costs(comparison: Comparison) -> Table:
    """Cost by component and in total; then the linear model's objective and bound."""
    results = comparison.results.values()
    rows = [
        [name, *(money(r.costs.get(key)) for r in results)] for key, name in components(comparison).items()
    ]
    for name, key in (("Total cost", "total_cost"), ("Objective", "objective"), ("Bound", "bound")):
        rows.append([name, *(money(result.summary[key]) for result in results)])
    return Table(["Cost", *comparison.results], rows)


def outcomes(comparison: Comparison) -> Table:
    """What is not money."""
    summaries = [result.summary for result in comparison.results.values()]
    rows = [[name, *(shown(summary[key]) for summary in summaries)] for name, key, shown in _OUTCOMES]
    return Table(["Outcome", *comparison.results], rows)


def inputs(comparison: Comparison, before: str, after: str) -> Table:
    """The inputs in which two of the results differ."""
    changed = differences(comparison.results[before].study, comparison.results[after].study)
    return Table(["Input", before, after], changed.to_numpy().tolist())


def as_text(table: Table) -> str:
    """In aligned columns, for a terminal."""
    rows = [table.head, *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )
