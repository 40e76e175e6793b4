"""Everything in a data folder."""

from __future__ import annotations

from pathlib import Path

from scuc_app.store.content import Content
from scuc_app.store.database import Database
from scuc_app.store.jobs import JobRecords


class Store:
    """The database, and the parts of it that all workspaces share."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.database = Database(folder)
        self.content = Content(self.database)
        self.jobs = JobRecords(self.database)
