"""What every experiment returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from scuc_core.results.result import Result
from scuc_core.results.spreadsheet import to_csv


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Report:
    """An experiment's answer in a sentence, and the tidy tables behind it."""

    headline: str
    table: pd.DataFrame
    """The main table: as a rule a row per point, whose `status` and `error` say why any is empty."""
    details: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Further tables, by name."""
    results: dict[str, Result] = field(default_factory=dict)
    """The schedules that it keeps, by name."""
    warnings: tuple[str, ...] = ()
    """Why the figures should not be taken at face value."""
    notes: tuple[str, ...] = ()
    """What was assumed."""
    complete: bool = True
    """False if it was stopped or a point failed."""

    def __repr__(self) -> str:
        return f"<Report: {self.headline}>"

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The main table, named `table`, and the further ones."""
        return {"table": self.table, **self.details}

    def save(self, folder: str | Path) -> None:
        """Write each table as CSV, and the words as `report.txt`."""
        folder = Path(folder)
        folder.mkdir(parents=True, exist_ok=True)
        for name, table in self.tables.items():
            (folder / f"{name}.csv").write_bytes(to_csv(table).encode())
        (folder / "report.txt").write_text(
            "\n\n".join((self.headline, *self.warnings, *self.notes)) + "\n", encoding="utf-8"
        )
