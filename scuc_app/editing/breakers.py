"""The Breakers page's table, and adding a solved day to the history."""

from __future__ import annotations

from typing import TYPE_CHECKING

from scuc_app.editing import cells
from scuc_app.editing.parts import PartTable
from scuc_app.editing.table import Column, Row
from scuc_core.physics.wear import failure_probability
from scuc_core.study import Breaker, Study

if TYPE_CHECKING:
    from scuc_core.results.result import Result


class Breakers(PartTable):
    """A row for every branch; the study keeps those that it had, and those that differ from a new breaker."""

    table, model, growable = "breakers", Breaker, False

    def columns(self) -> list[Column]:
        risk = "The chance that it fails today if it operates once."
        return [
            self.column("branch", "Line", None),
            self.column("switchable", "May switch", cells.flag),
            self.column("operations", "Earlier operations", cells.whole),
            self.column("rated_operations", "Rated operations", cells.whole),
            self.column("repair_cost", "Repair cost ($)"),
            self.column("initially_closed", "Closed at 00:00", cells.flag),
            self.column("max_closing_angle_deg", "Max closing angle (°)"),
            self.column("min_open_hours", "Min open (h)", cells.whole),
            self.column("min_closed_hours", "Min closed (h)", cells.whole),
            Column("risk", "Risk of one more (%)", None, risk),
        ]

    def rows(self) -> list[Row]:
        settings = self.study.settings
        return [
            dict(breaker) | {"risk": round(100 * float(failure_probability(1, breaker, settings)), 2)}
            for breaker in self.study.all_breakers()
        ]

    def write(self, rows: list[Row]) -> Study:
        stated = {breaker.branch: dict(breaker) for breaker in self.study.breakers}
        for row, before in zip(rows, self.study.all_breakers(), strict=True):
            if (values := {field: row[field] for field in Breaker.model_fields}) != dict(before):
                stated[before.branch] = values
        return self.study.replace(breakers=list(stated.values()))


def day_to_add(study: Study, result: Result) -> dict[str, int]:
    """The result's operations by branch, or none if the history is no longer the one it began with."""
    history = {breaker.branch: breaker.operations for breaker in study.all_breakers()}
    operated = result.breakers[result.breakers.operations_today > 0]
    if any(history.get(row.branch) != row.operations_before for row in operated.itertuples()):
        return {}
    return {row.branch: int(row.operations_today) for row in operated.itertuples()}
