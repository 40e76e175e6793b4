"""The terms in which a paper's experiment is written down. Verdicts come from the run alone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from scuc_core.experiments.comparison import Saving, dollars
from scuc_core.results.result import Result
from scuc_core.study import Study

Judgement = tuple[bool | None, str]
"""Whether a finding holds, or None if the solver's bounds leave it open; and the evidence."""
Reading = Callable[[Result], float | None]

MACHINE = "Another solver on another machine; only the ratios compare."


@dataclass(frozen=True)
class Case:
    """One solve."""

    study: Study
    after: str | None = None
    """The case whose schedule seeds this one's search."""
    derive: Callable[[Study, Result], Study] | None = None
    """Completes the study from that case's result, in place of seeding the search."""


@dataclass(frozen=True)
class Figure:
    """A number that a paper prints, and how to read ours."""

    name: str
    unit: str
    printed: float | None
    """Empty where the paper gives it only in a table or a plot that we do not have."""
    case: str
    read: Reading
    reason: str = ""
    """Shown if the two differ. Empty: the trial's."""


@dataclass(frozen=True)
class Finding:
    """A paper's claim, and its test on the results of some cases."""

    claim: str
    cases: Sequence[str]
    judge: Callable[..., Judgement]
    reason: str = ""
    """Shown unless it holds."""


@dataclass(frozen=True, kw_only=True)
class Trial:
    """One experiment of a paper."""

    title: str
    setup: str
    reconstructed: bool
    """Whether it rests on data that the paper does not print."""
    reason: str
    """Why our figures differ from the printed ones."""
    cases: Callable[[], dict[str, Case]]
    figures: Sequence[Figure]
    findings: Sequence[Finding]
    large: bool = False


def summary(key: str) -> Reading:
    """A figure of the summary."""
    return lambda result: result.summary[key]


def operations(branch: str | int) -> Reading:
    """The day's operations of a breaker, by its branch's name or its number from 1."""

    def read(result: Result) -> float:
        counts = result.breakers.set_index("branch")["operations_today"]
        return float(counts.iloc[branch - 1] if isinstance(branch, int) else counts[branch])

    return read


def seconds(result: Result) -> float:
    """The whole solve's time."""
    return result.summary["seconds"]


def cheaper(before: Result, after: Result) -> Judgement:
    """Whether `after` costs less, beyond what the bounds leave open."""
    saving = Saving.between(before, after)
    assert saving
    costs = f"{dollars(after.summary[saving.measure])} against {dollars(before.summary[saving.measure])}"
    measure = "The linear model's cost" if saving.measure == "objective" else "The total cost"
    evidence = f"{measure} is {costs}; the saving is {saving.interval}."
    if saving.clear:
        return saving.amount > 0, evidence
    return (False if saving.high is not None and saving.high < 1.0 else None), evidence


def within(share: float) -> Callable[[Result, Result], Judgement]:
    """Whether two objectives differ by less than a share of the first."""

    def judge(first: Result, second: Result) -> Judgement:
        saving = Saving.between(first, second)
        assert saving
        base = abs(first.summary[saving.measure])
        evidence = f"They differ by {dollars(abs(saving.amount))}, {abs(saving.amount) / base:.3%}."
        if saving.low is None or saving.high is None:
            return None, evidence
        if max(saving.high, -saving.low) < share * base:
            return True, evidence
        return (False if max(saving.low, -saving.high) >= share * base else None), evidence

    return judge


def lower(read: Reading, form: str) -> Callable[[Result, Result], Judgement]:
    """Whether the second result's figure is below the first's. `form` formats it."""

    def judge(before: Result, after: Result) -> Judgement:
        old, new = read(before), read(after)
        assert old is not None and new is not None
        evidence = f"{form.format(new)} against {form.format(old)}."
        return new < old - 1e-6, evidence + " There is none to lower." * (old < 1e-6)

    return judge


fewer_operations = lower(summary("switch_operations"), "{:.0f}")


def faster(before: Result, after: Result) -> Judgement:
    """Whether `after` proves its gap sooner. Under a third, or 2 s, is a busy machine's noise."""
    times = [seconds(result) for result in (before, after)]
    proven = [result.search.status == "optimal" for result in (before, after)]
    words = [
        f"{t:.1f} s{'' if done else ' without reaching the gap'}"
        for t, done in zip(times, proven, strict=True)
    ]
    evidence = f"{words[1]} against {words[0]}."
    if proven[1] and times[1] < min(times[0] / 1.5, times[0] - 2):
        return True, evidence
    return (False if proven[0] and times[0] < min(times[1] / 1.5, times[1] - 2) else None), evidence
