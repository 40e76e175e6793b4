"""Results side by side, and what each saves against another."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import pandas as pd

from scuc_core.errors import InputError
from scuc_core.results.result import Result

_CENT = 0.005
_RELATIVE_NOISE = 1e-7  # the LP solver's own tolerance


@dataclass(frozen=True)
class Saving:
    """What the second of two results saves, in dollars; negative if it costs more."""

    measure: Literal["objective", "total_cost"]
    """The linear model's objective, of which the bounds speak; or total cost, when the two objectives
    price breaker operations differently and so cannot be subtracted."""
    amount: float
    share: float | None
    """`amount` over the first result's cost."""
    low: float | None
    """The saving if the first search could still gain all that its bound allows; None without a bound."""
    high: float | None
    """Likewise for the second search."""
    clear: bool
    """Whether the interval lies to one side of zero."""
    total_cost: float
    """The fall in total cost: after repair, on the true cost curves, with breaker wear."""

    @classmethod
    def between(cls, before: Result, after: Result) -> Saving | None:
        """None unless both results have a schedule."""
        if before.schedule is None or after.schedule is None:
            return None
        measure: Any = "objective" if same_objective(before, after) else "total_cost"
        base = before.summary[measure]
        amount = base - after.summary[measure]
        slack_before, slack_after = _slack(before), _slack(after)
        low = None if slack_before is None else amount - slack_before
        high = None if slack_after is None else amount + slack_after
        noise = max(_CENT, _RELATIVE_NOISE * abs(base))
        clear = (low is not None and low > noise) or (high is not None and high < -noise)
        total = before.summary["total_cost"] - after.summary["total_cost"]
        return cls(measure, amount, amount / abs(base) if base else None, low, high, clear, total)

    @property
    def interval(self) -> str:
        """The interval in words."""
        if self.low is None or self.high is None:
            return "unknown, since a search ended without a bound"
        low, high = dollars(self.low), dollars(self.high)
        return f"exactly {low}" if low == high else f"{low} to {high}"

    def sentence(self, before: str, after: str) -> str:
        """The saving in words, given the two results' labels."""
        if not self.clear:
            if self.low is not None and self.high is not None and self.high - self.low < 1.0:
                return f"{after} costs the same as “{before}”."
            return (
                f"The difference between “{before}” and “{after}” is too small to tell: "
                f"the saving that the solver's bounds allow is {self.interval}."
            )
        size = dollars(abs(self.amount))
        if self.share is not None:
            size += f" ({abs(self.share):.{1 if abs(self.share) >= 0.01 else 2}%})"
        if self.amount > 0:
            return f"{after} saves {size} against “{before}”."
        return f"{after} costs {size} more than “{before}”."


class Comparison:
    """Labelled results in order. The first is the reference."""

    def __init__(self, results: Mapping[str, Result]) -> None:
        if not results:
            raise InputError("A comparison needs at least one result.")
        self.results = dict(results)

    def __repr__(self) -> str:
        return f"<Comparison: {self.headline}>"

    def saving(self, before: str, after: str) -> Saving | None:
        """What the result labelled `after` saves against `before`."""
        return Saving.between(self.results[before], self.results[after])

    @cached_property
    def steps(self) -> list[tuple[str, str]]:
        """Each result with the one before it; then, if there are more than two, the last with the first."""
        labels = list(self.results)
        return [*pairwise(labels), *([(labels[0], labels[-1])] if len(labels) > 2 else [])]

    @cached_property
    def headline(self) -> str:
        """The answer in a sentence: the last result against the first."""
        if not self.steps:
            return f"Only “{next(iter(self.results))}” was solved, so there is nothing to compare it with."
        before, after = self.steps[-1]
        if saving := self.saving(before, after):
            return saving.sentence(before, after)
        missing = [f"“{label}”" for label in (before, after) if self.results[label].schedule is None]
        return f"Costs cannot be compared: there is no schedule for {' or '.join(missing)}."

    @cached_property
    def remarks(self) -> list[str]:
        """What a reader must know beside the headline."""
        saving = self.saving(*self.steps[-1]) if self.steps else None
        found = []
        if saving and saving.clear:
            exact = saving.interval.startswith("exactly")
            found.append(
                "The solver's bounds leave no doubt."
                if exact
                else f"The saving that the solver's bounds allow is {saving.interval}."
            )
        if saving and abs(saving.total_cost - saving.amount) >= 0.5:
            found.append(
                f"Total cost, which takes the final schedules on the true cost curves and counts breaker "
                f"wear, {'falls' if saving.total_cost > 0 else 'rises'} by {dollars(abs(saving.total_cost))}."
            )
        studies = [r.study for r in self.results.values() if r.study.settings.switching != "off"]
        if studies and not any(breaker.switchable for study in studies for breaker in study.breakers):
            found.append("No line is allowed to switch.")
        solved = [result.summary for result in self.results.values() if result.schedule]
        if solved and all(summary["hours_above_limit"] == 0 for summary in solved):
            found.append("No conductor passes its temperature limit.")
        return found

    @cached_property
    def warnings(self) -> list[str]:
        """Why a result's cost should not be taken at face value."""
        failed = [
            f"“{label}”" for label, r in self.results.items() if r.schedule and not r.summary["verified"]
        ]
        found = [f"The independent check is not passed by {', '.join(failed)}."] if failed else []
        for label, result in self.results.items():
            summary = result.summary
            if result.schedule is None:
                why = f" {result.messages[0].text}" if result.messages else ""
                found.append(f"“{label}” has no schedule.{why}")
                continue
            if hours := summary["hours_above_limit"]:
                found.append(
                    f"“{label}” overheats a conductor in {hours} hour{'s' * (hours != 1)}; "
                    f"the hottest reaches {summary['max_temperature_c']:.0f} °C."
                )
            if (penalty := result.costs["shedding"] + result.costs["contingency_shedding"]) >= 1.0:
                found.append(f"The cost of “{label}” includes {dollars(penalty)} for lost load.")
        return found

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row per result: its summary, then its cost by component as `cost_<component>`."""
        rows = {
            label: result.summary | {f"cost_{name}": cost for name, cost in result.costs.items()}
            for label, result in self.results.items()
        }
        return pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="variant"))

    @cached_property
    def summary(self) -> dict[str, Any]:
        """As plain data: `headline`, `warnings`, each of the `variants`' summaries, and the `savings`."""
        savings = [(before, after, self.saving(before, after)) for before, after in self.steps]
        return {
            "headline": self.headline,
            "warnings": self.warnings,
            "variants": [{"variant": label, **result.summary} for label, result in self.results.items()],
            "savings": [{"before": a, "after": b, **asdict(saving)} for a, b, saving in savings if saving],
        }


def same_objective(first: Result, second: Result) -> bool:
    """Whether the two objectives put the same price on breaker operations."""
    prices = set()
    for result in (first, second):
        settings = result.study.settings
        if settings.switching == "off" and not result.costs["breaker_repair"] + result.costs["eens"]:
            return True  # nothing moves and nothing can fail, so every way of pricing gives this objective
        prices.add({"counted": settings.operation_cost, "reliability": "wear"}.get(settings.switching, 0.0))
    return len(prices) == 1


def dollars(amount: float) -> str:
    """Whole dollars, or cents for a small amount."""
    size = f"{abs(amount):,.2f}" if _CENT <= abs(amount) < 10 else f"{abs(amount):,.0f}"
    return f"{'-' if amount <= -_CENT else ''}${size}"


def _slack(result: Result) -> float | None:
    objective, bound = result.search.objective, result.search.bound
    return None if objective is None or bound is None else max(objective - bound, 0.0)
