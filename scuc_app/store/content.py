"""Studies and outputs: immutable values that scenarios and jobs point to."""

from __future__ import annotations

import json
import threading
import zlib
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import cached_property
from typing import Any

from scuc_app.errors import NotFound
from scuc_app.store.codec import Part, decode
from scuc_app.store.database import Database
from scuc_core.study import Study

_GONE = "That run has been deleted."


class _Recent:
    """The values last used, within a count and a total of stored bytes."""

    def __init__(self, count: int, size: int) -> None:
        self._count, self._size = count, size
        self._values: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], tuple[Any, int]]) -> Any:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key][0]
        made = make()
        with self._lock:
            self._values[key] = made
            while len(self._values) > self._count or (
                len(self._values) > 1 and sum(size for _, size in self._values.values()) > self._size
            ):
                self._values.popitem(last=False)
        return made[0]


def pack_study(study: Study) -> bytes:
    """A study as it is stored."""
    return zlib.compress(study.model_dump_json().encode())


def unpack_study(data: bytes) -> Study:
    """The inverse of `pack_study`."""
    return Study.parse(json.loads(zlib.decompress(data)), "The stored study")


class Content:
    """Reads and writes studies and outputs, and keeps the last few decoded."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._studies = _Recent(count=64, size=4 * 2**20)
        self._outputs = _Recent(count=64, size=32 * 2**20)

    def put_study(self, study: Study, digest: str | None = None) -> str:
        """Store a study, in the transaction that will point to it. Returns its hash."""
        digest = digest or study.content_hash()
        if not self._database.row("SELECT 1 FROM studies WHERE hash = ?", digest):
            self._database.rows("INSERT INTO studies VALUES (?, ?)", digest, pack_study(study))
        return digest

    def packed_study(self, digest: str) -> bytes:
        """A study, not decoded."""
        row = self._database.row("SELECT data FROM studies WHERE hash = ?", digest)
        if row is None:
            raise NotFound(_GONE)
        return row["data"]

    def study(self, digest: str) -> Study:
        """A study by its hash."""

        def read() -> tuple[Study, int]:
            data = self.packed_study(digest)
            return unpack_study(data), len(data)

        return self._studies.get(digest, read)

    def put_output(self, output: str, parts: Mapping[str, Part], progress: str, key: str | None) -> None:
        """Store a job's outputs, in the transaction that will point to them."""
        self._database.rows("INSERT INTO outputs VALUES (?, ?, ?)", output, key, progress)
        for name, part in parts.items():
            self._database.rows("INSERT INTO parts VALUES (?, ?, ?, ?)", output, name, *part)

    def reusable(self, key: str) -> str | None:
        """The output that an earlier job with this key left."""
        row = self._database.row("SELECT id FROM outputs WHERE key = ? ORDER BY rowid DESC", key)
        return row["id"] if row else None

    def names(self, output: str) -> list[str]:
        """What an output holds."""
        rows = self._database.rows("SELECT name FROM parts WHERE output = ? ORDER BY rowid", output)
        return [row["name"] for row in rows]

    def part(self, output: str, name: str) -> Part | None:
        """One output, not decoded."""
        row = self._database.row("SELECT format, data FROM parts WHERE output = ? AND name = ?", output, name)
        return Part(*row) if row else None

    def value(self, output: str, name: str, unsaved: Part | None) -> Any:
        """One output, decoded."""

        def read() -> tuple[Any, int]:
            part = unsaved or self.part(output, name)
            if part is None:
                raise NotFound(_GONE)
            return decode(part), len(part.data)

        return self._outputs.get((output, name), read)


class Outputs(Mapping[str, Any]):
    """A job's outputs by name, each decoded when it is first asked for."""

    def __init__(self, content: Content, output: str, unsaved: Mapping[str, Part]) -> None:
        self._content, self._output, self._unsaved = content, output, unsaved

    @cached_property
    def _names(self) -> list[str]:
        return list(self._unsaved) or self._content.names(self._output)

    def __getitem__(self, name: str) -> Any:
        if name not in self:
            raise KeyError(name)
        return self._content.value(self._output, name, self._unsaved.get(name))

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
