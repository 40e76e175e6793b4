"""Amounts, names and hours as they read in a sentence."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from scuc_core.study import Branch

_MOST_NAMED = 4


def amount(value: float, unit: str = "MW") -> str:
    """'20 MW', '1,203.5 MW', '0.04 MW'."""
    digits = 1 if abs(value) >= 1 else 3
    return f"{value:,.{digits}f}".rstrip("0").rstrip(".") + f" {unit}"


def listing(items: Sequence[str], most: int = _MOST_NAMED) -> str:
    """'a, b and c', or 'a, b, c, d and 7 more'."""
    if len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most:,} more"]
    return " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def named(one: str, many: str, names: Sequence[str]) -> str:
    """'bus 4', or 'buses 4 and 5'."""
    return f"{one if len(names) == 1 else many} {listing(names)}"


def named_branches(branches: Sequence[Branch]) -> str:
    """'line 1-4', 'transformers T1 and T2', or 'branches ...' where kinds differ."""
    kinds = {branch.kind for branch in branches}
    one, many = (branches[0].kind, branches[0].kind + "s") if len(kinds) == 1 else ("branch", "branches")
    return named(one, many, [branch.name for branch in branches])


def agree(subjects: Sequence[object], one: str, many: str) -> str:
    """The words that fit one subject or several."""
    return one if len(subjects) == 1 else many


def hours(columns: Iterable[int]) -> str:
    """'hour 18' or 'hours 3-5 and 9', from columns counted from 0."""
    runs: list[list[int]] = []
    for hour in sorted({int(column) + 1 for column in columns}):
        if runs and runs[-1][1] == hour - 1:
            runs[-1][1] = hour
        else:
            runs.append([hour, hour])
    spans = [str(first) if first == last else f"{first}-{last}" for first, last in runs]
    return f"{'hour' if runs[0][0] == runs[-1][1] else 'hours'} {listing(spans, 6)}"


def sentence(text: str) -> str:
    """With a capital and a full stop."""
    return f"{text[0].upper()}{text[1:]}."
