"""The small language in which a lesson takes numbers from its runs. It is parsed and walked, never run."""

from __future__ import annotations

import ast
import operator
import re
import string
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from scuc_core.experiments.comparison import Saving, dollars
from scuc_core.experiments.trip import TRIP_COLUMNS, Trip
from scuc_core.results.result import Result
from scuc_core.results.score import OPERATING
from scuc_core.results.tables import COLUMNS, TOTALS
from scuc_core.study.base import suggestion

_COSTS = (*OPERATING, "shedding", "contingency_shedding", "breaker_repair", "eens")
_RUN_FIGURES = ("objective", "bound", "gap", *TOTALS, *(f"cost_{name}" for name in _COSTS))
_TABLES = {"units": "unit", "branches": "branch", "buses": "bus", "breakers": "branch"}
_SAVINGS = {"saving": "amount", "saving_low": "low", "saving_high": "high"}
_REDUCERS: dict[str, Callable[..., Any]] = {"sum": np.sum, "min": np.min, "max": np.max, "mean": np.mean}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.USub: np.negative,
    ast.Not: np.logical_not,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_FORMAT = re.compile(r"\$|,?(\.\d[f%])?")


@dataclass
class Scope:
    """What a formula can name. With no `results`, formulas are only checked, and every number is 1."""

    runs: Collection[str]
    has_trip: bool
    results: Mapping[str, Result] | None = None
    trip: Trip | None = None
    figures: dict[str, float] = field(default_factory=dict)

    def number(self, formula: str) -> float:
        """A formula's value; true is 1. Raises ValueError in plain words."""
        try:
            tree = ast.parse(" ".join(formula.split()), mode="eval").body
            with np.errstate(all="ignore"):
                value = self._value(tree)
        except (SyntaxError, RecursionError, MemoryError, OverflowError):
            raise ValueError(f"cannot read the formula {formula[:80]!r}") from None
        if np.ndim(value):
            raise ValueError(f"{formula!r} has a value for each hour; put it in sum, min, max or mean")
        if self.results is not None and np.isnan(value):
            raise ValueError(f"{formula!r} has no value in these runs")
        return float(value)

    def fill(self, text: str) -> str:
        """Text with each `{figure}` or `{figure:format}` replaced by its value."""
        pieces = []
        for words, name, form, _ in string.Formatter().parse(" ".join(text.split())):
            pieces.append(words)
            if name is None:
                continue
            value = self.figures[_known(name, self.figures, "figure")]
            if not _FORMAT.fullmatch(form or ""):
                raise ValueError(f"{{{name}:{form}}}: use a format such as $, .1f, ,.0f or .1%")
            pieces.append(dollars(value) if form == "$" else format(value, form or ",.0f"))
        return "".join(pieces)

    def _value(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=int() | float() as value):
                return float(value)
            case ast.Name(id=name):
                return self.figures[_known(name, self.figures, "figure")]
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return 1.0 * _OPERATORS[type(op)](self._value(operand))
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self._value(left), self._value(right))
            case ast.BoolOp(op=op, values=values):
                return 1.0 * _OPERATORS[type(op)].reduce(np.broadcast_arrays(*map(self._value, values)))  # type: ignore[attr-defined]
            case ast.Compare(left=left, ops=ops, comparators=rest) if all(type(o) in _OPERATORS for o in ops):
                sides = np.broadcast_arrays(*map(self._value, (left, *rest)))
                if self.results is not None and np.isnan(sides).any():
                    raise ValueError(f"{ast.unparse(node)!r} has no value in these runs")
                return 1.0 * np.all(
                    [_OPERATORS[type(o)](*sides[i : i + 2]) for i, o in enumerate(ops)], axis=0
                )
            case ast.Attribute(value=ast.Name(id=run), attr=name):
                return self._run_figure(_known(run, self.runs, "run"), _known(name, _RUN_FIGURES, "figure"))
            case ast.Call(func=ast.Attribute(value=ast.Name(id=run), attr=table), args=args, keywords=[]):
                return self._cell(_known(run, self.runs, "run"), _known(table, _TABLES, "table"), args)
            case ast.Call(func=ast.Name(id=name), args=args, keywords=[]):
                return self._call(_known(name, (*_REDUCERS, *_SAVINGS, "abs", "trip"), "function"), args)
        raise ValueError(f"{ast.unparse(node)[:80]!r} is not allowed in a formula")

    def _call(self, name: str, args: list[ast.expr]) -> Any:
        match name, args:
            case "abs", [inner]:
                return np.abs(self._value(inner))
            case _, [_, *_] if name in _REDUCERS:
                return _REDUCERS[name](np.hstack([self._value(arg) for arg in args]))
            case _, [ast.Name(id=before), ast.Name(id=after)] if name in _SAVINGS:
                runs = [_known(run, self.runs, "run") for run in (before, after)]
                if self.results is None:
                    return 1.0
                value = getattr(Saving.between(*(self.results[run] for run in runs)), _SAVINGS[name], None)
                return np.nan if value is None else value
            case "trip", [ast.Constant(value=str(column)), ast.Constant(value=str(branch))] if self.has_trip:
                _known(column, TRIP_COLUMNS[1:], "column")
                return _column(self.trip.branches, "branch", branch, column)[0] if self.trip else 1.0
        usage = {"trip": 'trip("column", "branch"), in a lesson with a [trip] table'}
        usage |= {saving: f"{saving}(run, run)" for saving in _SAVINGS}
        raise ValueError(f"write {usage.get(name, f'{name}(value)')}")

    def _run_figure(self, run: str, name: str) -> float:
        if self.results is None:
            return 1.0
        result = self.results[run]
        value = result.costs.get(name[5:]) if name.startswith("cost_") else result.summary[name]
        return np.nan if value is None else value

    def _cell(self, run: str, table: str, args: list[ast.expr]) -> Any:
        match args:
            case [ast.Constant(value=str(column)), ast.Constant(value=str(element)), *hour] if len(hour) < 2:
                _known(column, set(COLUMNS[table].split()) - {"unit", "branch", "bus", "kind"}, "column")
            case _:
                raise ValueError(
                    f'write {run}.{table}("column", "name") or {run}.{table}("column", "name", hour)'
                )
        at = 1.0 if table == "breakers" else self._value(hour[0]) if hour else None
        if self.results is None:
            return np.ones(2) if at is None else 1.0
        values = _column(getattr(self.results[run], table), _TABLES[table], element, column)
        if at is None:
            return values
        if np.ndim(at) or at not in range(1, len(values) + 1):
            raise ValueError(f"the hour in {run}.{table}(...) must be one of 1 to {len(values)}")
        return values[int(at) - 1]


def _column(table: pd.DataFrame, key: str, element: str, column: str) -> np.ndarray:
    return table.loc[table[key] == _known(element, set(table[key]), key), column].to_numpy(dtype=float)


def _known(name: str, known: Collection[str], noun: str) -> str:
    if name not in known:
        raise ValueError(f"there is no {noun} '{name}'.{suggestion(name, known)}")
    return name
