"""A study with a file laid into it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from scuc_core.readers.tables.options import without_hints
from scuc_core.study import Study


class Applied(NamedTuple):
    """The changed study, and everything that was assumed on the way."""

    study: Study
    notes: tuple[str, ...] = ()


def recorded(study: Study, part: str, file: str, notes: Iterable[str]) -> Applied:
    """Keep in the study's notes where `part` now comes from, in place of any earlier import's note."""
    notes, lead = tuple(dict.fromkeys(notes)), f"Imported {part}: "
    kept = [note for note in study.notes if not note.startswith(lead)]
    record = " ".join([f"{lead}{file}.", *map(without_hints, notes)])
    return Applied(study.model_copy(update={"notes": (*kept, record)}), notes)


def printable(text: str) -> str:
    """A file's text for a message: on one line, with nothing that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def listing(names: Sequence[object], most: int = 6) -> str:
    """'a, b and c', or 'a, b and 7 more'."""
    words = [printable(str(name)[:60]) for name in names[:most]]
    words += [f"{len(names) - most:,} more"] * (len(names) > most)
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
