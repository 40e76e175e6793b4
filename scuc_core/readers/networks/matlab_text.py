"""The fields of a MATPOWER `.m` file. The text is parsed and never run.

A statement that is not a plain assignment is refused, since it may change the data. The exception is the
conversion from ohms and kW with which MATPOWER's own distribution cases end.
"""

from __future__ import annotations

import math
import re
from typing import Any, NoReturn

import numpy as np

from scuc_core.errors import InputError
from scuc_core.readers.networks.limits import check_size
from scuc_core.readers.networks.record import shown

_JOINED = "\v"  # stands for a line break that `...` continues, so that lines can still be counted
_TEXT = r"""'(?:[^'\n]++|'')*+'|"[^"\n]*+\""""
_COMMENT = re.compile(rf"({_TEXT})|[%#].*|(\.\.\..*\n)")
_GAP = re.compile(r"[\s;,]*+")
_ASSIGNMENT = re.compile(
    rf"""(?P<target>[A-Za-z][\w.]*+)[ \t\v]*+=[ \t\v]*+
    (?: \[(?P<matrix>[^\[\]]*+)\] | \{{(?P<cells>(?:{_TEXT}|[^{{}}'"]++)*+)\}} | (?P<text>{_TEXT})
      | (?P<number>[-+]?[\d.][\w.+\-/()]*+) )
    [ \t\v]*+(?=[;,\n]|$)""",
    re.VERBOSE,
)
_STATEMENT = re.compile(r"[^;\n]*+")
_HARMLESS = re.compile(
    r"function\b.*|end|endfunction|define_constants|\[[\w\s,]*+\]\s*+=\s*+idx_\w+", re.DOTALL
)
_BASES = ("Vbase=mpc.bus(1BASE_KV)*1e3", "Sbase=mpc.baseMVA*1e6")
_FROM_OHMS = "mpc.branch(:[BR_RBR_X])=mpc.branch(:[BR_RBR_X])/(Vbase^2/Sbase)"
_FROM_KW = "mpc.bus(:[PDQD])=mpc.bus(:[PDQD])/1e3"


def is_matlab_text(text: str) -> bool:
    """Whether the text assigns a bus matrix."""
    return re.search(r"\bbus[ \t]*+=[ \t]*+\[", text) is not None


def read_matlab_text(text: str) -> dict[str, Any]:
    """Each field as a matrix, a text or a list of texts. Version 1's bare variables are fields too."""
    return _Parser(text).parse()


class _Parser:
    def __init__(self, text: str) -> None:
        check_size(elements=(text.count("\n") + text.count(";")) // 4)
        self.code = _COMMENT.sub(lambda m: m[1] or (_JOINED if m[2] else ""), _without_blocks(text))
        self.fields: dict[str, Any] = {}
        self.seen: set[str] = set()
        self.values = 0

    def parse(self) -> dict[str, Any]:
        at = 0
        while (at := _end(_GAP, self.code, at)) < len(self.code):
            if assignment := _ASSIGNMENT.match(self.code, at):
                target, at = assignment["target"], assignment.end()
                self.seen.discard(target)
                self.fields[target.split(".", 1)[-1]] = self._value(assignment)
                continue
            start, at = at, _end(_STATEMENT, self.code, at)
            statement = self.code[start:at].strip()
            if statement == "return":
                break
            if not _HARMLESS.fullmatch(statement) and not self._convert(re.sub(r"[\s,]", "", statement)):
                self._refuse(
                    start,
                    f"{shown(statement)} is not a plain assignment of numbers or text, and MATLAB code is "
                    "never run. Check its brackets, or write the case out with MATPOWER's savecase",
                )
        return self.fields

    def _value(self, assignment: re.Match[str]) -> Any:
        if assignment["text"]:
            return _unquoted(assignment["text"])
        if assignment["cells"] is not None:
            check_size(elements=(assignment["cells"].count("'") + assignment["cells"].count('"')) // 2)
            return [_unquoted(text) for text in re.findall(_TEXT, assignment["cells"])]
        return self._matrix(assignment, "number" if assignment["number"] else "matrix")

    def _matrix(self, assignment: re.Match[str], group: str) -> np.ndarray:
        rows: list[np.ndarray] = []
        for row in re.finditer(r"[^;\n]+", assignment[group]):
            at, cells = (
                assignment.start(group) + row.start(),
                row[0].replace(",", " ").split(maxsplit=100_000),
            )
            self.values += len(cells)
            check_size(elements=len(rows), values=self.values)
            if rows and cells and len(cells) != len(rows[0]):
                self._refuse(
                    at,
                    f"this row of {assignment['target']} has {len(cells)} values, "
                    f"but its first has {len(rows[0])}",
                )
            try:
                rows += [np.array(cells, dtype=float)] if cells else []
            except ValueError:
                numbers = [_number(cell) for cell in cells]
                if None in numbers:
                    wrong = shown(cells[numbers.index(None)])
                    self._refuse(at, f"{wrong} in {assignment['target']} is not a number")
                rows.append(np.array(numbers))
        return np.array(rows) if rows else np.zeros((0, 0))

    def _convert(self, statement: str) -> bool:
        """Apply a line of MATPOWER's unit conversion, once, if that is what the statement is."""
        if statement in _BASES:
            self.seen.add(statement.split("=")[0])
            return True
        bus, branch, base = (self.fields.get(name) for name in ("bus", "branch", "baseMVA"))
        if (
            not (_is_matrix(bus, 10) and _is_matrix(branch, 4) and _is_matrix(base, 1))
            or statement in self.seen
        ):
            return False
        with np.errstate(all="ignore"):
            if statement == _FROM_KW:
                self.fields["bus"][:, 2:4] /= 1e3
            elif statement == _FROM_OHMS and {"Vbase", "Sbase"} <= self.seen:
                self.fields["branch"][:, 2:4] *= self.fields["baseMVA"][0, 0] / self.fields["bus"][0, 9] ** 2
            else:
                return False
        self.seen.add(statement)
        return True

    def _refuse(self, at: int, cause: str) -> NoReturn:
        line = 1 + self.code.count("\n", 0, at) + self.code.count(_JOINED, 0, at)
        raise InputError(f"line {line}: {cause}")


def _without_blocks(text: str) -> str:
    """The text with the lines between `%{` and `%}` emptied."""
    if "%{" not in text:
        return text
    lines, depth = text.split("\n"), 0
    for number, line in enumerate(lines):
        depth += line.strip() == "%{"
        if depth:
            depth -= line.strip() == "%}"
            lines[number] = ""
    return "\n".join(lines)


def _end(pattern: re.Pattern[str], code: str, at: int) -> int:
    found = pattern.match(code, at)
    return found.end() if found else at


def _unquoted(text: str) -> str:
    return text[1:-1].replace("''", "'")


def _is_matrix(value: Any, columns: int) -> bool:
    return isinstance(value, np.ndarray) and value.shape[1] >= columns


def _number(text: str) -> float | None:
    """A number, or a quotient such as 50/3 or 12/sqrt(3)."""
    above, slash, below = text.partition("/")
    root = re.fullmatch(r"sqrt\((.*)\)", below)
    try:
        return float(above) / (math.sqrt(float(root[1])) if root else float(below) if slash else 1.0)
    except (ValueError, ZeroDivisionError):
        return None
