"""The SQLite file: connections, transactions and migration."""

from __future__ import annotations

import logging
import secrets
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from scuc_app.errors import StorageError
from scuc_app.store import schema

FILE_NAME = "scuc.sqlite"
DISK_FULL = "The server's disk is full, so this was not saved. Everything saved earlier is safe."

log = logging.getLogger(__name__)


def new_id() -> str:
    """An identifier that cannot be guessed."""
    return secrets.token_hex(12)


class Database:
    """One connection per thread. A write is on the disk when its `with` block ends, or not at all."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        self.folder = folder
        self.path = folder / FILE_NAME
        self._local = threading.local()
        self._connections: list[sqlite3.Connection] = []
        self._writing = threading.RLock()
        try:
            self._migrate()
        except sqlite3.Error as error:
            self.close()
            raise StorageError(f"{self.path} cannot be opened: {error}.") from None
        except StorageError:
            self.close()
            raise

    def rows(self, query: str, *values: Any) -> list[sqlite3.Row]:
        """Run one statement."""
        return self._connection().execute(query, values).fetchall()

    def row(self, query: str, *values: Any) -> sqlite3.Row | None:
        """The first row of a query."""
        return next(iter(self.rows(query, *values)), None)

    @contextmanager
    def writing(self) -> Iterator[None]:
        """A transaction. One inside another is part of the outer one."""
        connection = self._connection()
        if connection.in_transaction:
            yield
            return
        with self._writing:
            try:
                connection.execute("BEGIN IMMEDIATE")
                yield
                connection.commit()
            except sqlite3.OperationalError as error:
                log.error("Cannot write %s: %s", self.path, error)
                if error.sqlite_errorcode == sqlite3.SQLITE_FULL:
                    raise StorageError(DISK_FULL) from None
                raise StorageError(
                    f"This was not saved: the server cannot write to its disk, which may be full ({error}). "
                    "Everything saved earlier is safe."
                ) from None
            finally:
                connection.rollback()

    def compact(self) -> None:
        """Give unused space back to the disk. Without the room to do so, it is reused by later saves."""
        with self._writing, suppress(sqlite3.OperationalError):
            self.rows("VACUUM")
            self.rows("PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        """Close every thread's connection."""
        with self._writing:
            while self._connections:
                self._connections.pop().close()

    def _connection(self) -> sqlite3.Connection:
        if not hasattr(self._local, "connection"):
            connection = sqlite3.connect(self.path, timeout=30, isolation_level=None, check_same_thread=False)
            self._connections.append(connection)
            connection.row_factory = sqlite3.Row
            connection.executescript("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL;")
            self._local.connection = connection
        return self._local.connection

    def _migrate(self) -> None:
        version = self.rows("PRAGMA user_version")[0][0]
        if version > len(schema.MIGRATIONS):
            raise StorageError(
                f"{self.path} has schema version {version}, from a newer release of SCUC Explorer; this one "
                f"reads up to {len(schema.MIGRATIONS)}. Upgrade, or choose another folder with --data-dir."
            )
        self.rows("PRAGMA journal_mode = WAL")
        if pending := schema.MIGRATIONS[version:]:
            with closing(claim(self.folder)):  # never under an older server that is still running
                self._connection().executescript(
                    f"BEGIN IMMEDIATE; {';'.join(pending)}; "
                    f"PRAGMA user_version = {len(schema.MIGRATIONS)}; COMMIT;"
                )


def claim(folder: Path) -> sqlite3.Connection:
    """Keep other servers out of a data folder until the connection closes or the process ends."""
    lock = sqlite3.connect(folder / "server.lock", timeout=0, isolation_level=None, check_same_thread=False)
    try:
        lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE;")
    except sqlite3.OperationalError:
        lock.close()
        raise StorageError(
            f"Another server is using {folder}. Stop it, or choose another folder with --data-dir."
        ) from None
    return lock
