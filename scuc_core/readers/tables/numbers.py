"""Numbers as people write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "m", "missing", "*", "?", "."}) | {
    dash * count for dash in "-\u2013\u2014" for count in (1, 2, 3)
}
_PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,2}|\.[0-9]{4,20})?")
_DRESSED = re.compile(
    r"(?P<open>\()?(?P<sign>[-+]?) ?(?:[$€£]|US\$|USD|EUR)? ?(?P<inner>-?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '](?=[0-9]{3}))*)(?P<power>[eE][-+]?[0-9]{1,3})?"
    r"(?P<last>-?) ?(?P<unit>[^\d\s().,:/+-][^()]{0,12})?(?(open)\))"
)
_SPELLINGS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u066b": ".", "\u066c": "'"})
_GROUPED = r"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{0}' ][0-9]{{2,3}})*[{0}' ][0-9]{{3}})(?:[{1}][0-9]*)?"
_FORMS = {"point": re.compile(_GROUPED.format(",", ".")), "comma": re.compile(_GROUPED.format(".", ","))}


class Number(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma; None where it cannot be."""

    point: float | None
    comma: float | None
    unit: str = ""
    """What follows the digits."""

    @property
    def ambiguous(self) -> bool:
        return None not in (self.point, self.comma) and self.point != self.comma


def parse_number(cell: str) -> Number | None:
    """Every reading of a cell such as `1.234,5`, `(12)`, `$1,000` or `25 °C`."""
    if _PLAIN.fullmatch(cell):
        return Number(float(cell), None if "." in cell else float(cell))
    if len(cell) > 60:
        return None
    text = unicodedata.normalize("NFKC", cell.replace("º", "°")).translate(_SPELLINGS)
    text = "".join(
        str(unicodedata.decimal(character, character)) for character in text.lstrip("'=").strip('"')
    )
    if not (found := _DRESSED.fullmatch(text)):
        return None
    sign = -1.0 if found["open"] or "-" in found["sign"] + found["inner"] + found["last"] else 1.0

    def value(mark: str, separators: str) -> float | None:
        if not _FORMS[mark].fullmatch(found["digits"]):
            return None
        digits = re.sub(f"[{separators}]", "", found["digits"]).replace(",", ".")
        number = sign * float(digits + (found["power"] or ""))
        return number if abs(number) < 1e100 else None

    point, comma = value("point", ",' "), value("comma", ".' ")
    return None if point is None and comma is None else Number(point, comma, (found["unit"] or "").strip())


def decimal_mark(numbers: Iterable[Number | None]) -> str | None:
    """The mark that these numbers prove, if they prove just one."""
    proven = {"comma" if n.point is None else "point" for n in numbers if n and None in (n.point, n.comma)}
    return proven.pop() if len(proven) == 1 else None
