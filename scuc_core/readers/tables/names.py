"""Names in a file, matched with a study's."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from scuc_core.readers.tables.stamps import parse_stamp
from scuc_core.study.base import suggestion

_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")


def folded(name: str) -> str:
    """A name without its case, spaces, Unicode form or kind of dash, or the '.0' that a number gains."""
    plain = unicodedata.normalize("NFKC", name).casefold().translate(_DASHES)
    return re.sub(r"^(\d+)[.,]0+$", r"\1", "".join(plain.split()))


class Names:
    """Finds a name as written, or else folded, with or without a word such as 'line' before it."""

    def __init__(self, known: Iterable[str], prefixes: str) -> None:
        self._known = dict.fromkeys(known)
        self._prefix = re.compile(f"^(?:{prefixes})[_.#:-]?")
        self._folded: dict[str, str | None] = {}
        for name in self._known:
            self._folded[folded(name)] = None if folded(name) in self._folded else name

    def find(self, name: str) -> str | None:
        if name in self._known:
            return name
        return self._folded.get(folded(name)) or self._folded.get(self._prefix.sub("", folded(name)))

    def advice(self, name: str) -> str:
        """What to add to a message that `name` is unknown."""
        stamp = parse_stamp(name)
        if stamp and stamp.day and not name.isdecimal():
            return " A spreadsheet may have turned a name such as 2-4 into a date; format the column as text."
        return suggestion(name, self._known)
