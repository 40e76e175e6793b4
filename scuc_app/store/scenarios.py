"""One workspace's scenarios: named studies with a history of edits."""

from __future__ import annotations

import time
from dataclasses import dataclass, field

from scuc_app.errors import Busy, Conflict, NotFound
from scuc_app.store.content import Content
from scuc_app.store.database import Database, new_id
from scuc_core.errors import InputError
from scuc_core.study import Study

MOST_SCENARIOS = 200
UNDO_STEPS = 100
_LONGEST_NAME = 200

_SELECT = """
    SELECT id, name, revision, study, updated,
        EXISTS (SELECT 1 FROM steps WHERE scenario = s.id AND step < s.step) AS can_undo,
        EXISTS (SELECT 1 FROM steps WHERE scenario = s.id AND step > s.step) AS can_redo
    FROM scenarios s JOIN steps ON steps.scenario = s.id AND steps.step = s.step
    WHERE workspace = ? AND deleted IS NULL
"""
_NEXT_OPENED = "(SELECT coalesce(max(opened), 0) + 1 FROM scenarios WHERE workspace = ?)"


@dataclass(frozen=True)
class Scenario:
    """A scenario as it was when read."""

    id: str
    name: str
    revision: int
    """Give it back when saving, so that an edit made elsewhere meanwhile is not overwritten."""
    study_hash: str
    updated: float
    can_undo: bool
    can_redo: bool
    _content: Content = field(repr=False, compare=False)

    @property
    def study(self) -> Study:
        """The inputs."""
        return self._content.study(self.study_hash)


class Scenarios:
    """Every query names the workspace, so another workspace's scenario is simply not found."""

    def __init__(self, database: Database, content: Content, owner: str) -> None:
        self._database, self._content, self._owner = database, content, owner

    def scenarios(self) -> list[Scenario]:
        """All of them, the last edited first."""
        return self._select("ORDER BY updated DESC, s.rowid DESC")

    def create(self, study: Study, name: str | None = None) -> Scenario:
        """Add a scenario and open it. A name that is taken gets a number."""
        with self._database.writing():
            return self._insert(self._content.put_study(study), name or study.name)

    def open(self, scenario_id: str) -> Scenario:
        """Make a scenario the current one."""
        scenario, current = self._read(scenario_id), self._current()
        if current is None or current.id != scenario.id:
            with self._database.writing():
                self._database.rows(
                    f"UPDATE scenarios SET opened = {_NEXT_OPENED} WHERE id = ?", self._owner, scenario.id
                )
        return scenario

    def save(self, scenario_id: str, study: Study, revision: int) -> Scenario:
        """Replace the inputs, if the scenario is still at `revision`."""
        with self._database.writing():
            scenario = self._read(scenario_id)
            digest = self._content.put_study(study)
            if digest == scenario.study_hash:
                return scenario
            _require_revision(scenario, revision)
            step = self._database.rows("SELECT step FROM scenarios WHERE id = ?", scenario.id)[0]["step"]
            self._database.rows(
                "DELETE FROM steps WHERE scenario = ? AND step NOT BETWEEN ? AND ?",
                *(scenario.id, step + 1 - UNDO_STEPS, step),
            )
            self._database.rows("INSERT INTO steps VALUES (?, ?, ?)", scenario.id, step + 1, digest)
            return self._move(scenario, 1)

    def undo(self, scenario_id: str, revision: int | None = None) -> Scenario:
        """Go back one save, if there is one."""
        return self._travel(scenario_id, revision, -1)

    def redo(self, scenario_id: str, revision: int | None = None) -> Scenario:
        """Take back an undo, if there is one."""
        return self._travel(scenario_id, revision, 1)

    def rename(self, scenario_id: str, name: str) -> Scenario:
        """Change the name. Results stay valid, since the name is not an input."""
        with self._database.writing():
            scenario = self._read(scenario_id)
            name = self._free_name(name, scenario.id)
            self._database.rows("UPDATE scenarios SET name = ? WHERE id = ?", name, scenario.id)
            return self._read(scenario.id)

    def restore(self, scenario_id: str) -> Scenario:
        """Bring back a deleted scenario, with its runs, and open it."""
        with self._database.writing():
            self._database.rows(
                "UPDATE scenarios SET deleted = NULL WHERE id = ? AND workspace = ?",
                *(str(scenario_id), self._owner),
            )
            return self.rename(scenario_id, self.open(scenario_id).name)

    def _read(self, scenario_id: str) -> Scenario:
        for scenario in self._select("AND id = ?", str(scenario_id)):
            return scenario
        raise NotFound("That scenario is not in this browser's workspace. It may have been deleted.")

    def _current(self) -> Scenario | None:
        return next(iter(self._select("ORDER BY opened DESC LIMIT 1")), None)

    def _select(self, clause: str, *values: str) -> list[Scenario]:
        return [
            Scenario(
                *(row["id"], row["name"], row["revision"], row["study"], row["updated"]),
                *(bool(row["can_undo"]), bool(row["can_redo"]), self._content),
            )
            for row in self._database.rows(_SELECT + clause, self._owner, *values)
        ]

    def _insert(self, digest: str, name: str) -> Scenario:
        if len(self.scenarios()) >= MOST_SCENARIOS:
            raise Busy(f"A workspace holds up to {MOST_SCENARIOS} scenarios. Delete one first.")
        identifier = new_id()
        self._database.rows(
            f"INSERT INTO scenarios VALUES (?, ?, ?, 1, 0, ?, {_NEXT_OPENED}, NULL)",
            *(identifier, self._owner, self._free_name(name), time.time(), self._owner),
        )
        self._database.rows("INSERT INTO steps VALUES (?, 0, ?)", identifier, digest)
        return self._read(identifier)

    def _travel(self, scenario_id: str, revision: int | None, steps: int) -> Scenario:
        with self._database.writing():
            scenario = self._read(scenario_id)
            if revision is not None:
                _require_revision(scenario, revision)
            possible = scenario.can_redo if steps > 0 else scenario.can_undo
            return self._move(scenario, steps) if possible else scenario

    def _move(self, scenario: Scenario, steps: int) -> Scenario:
        self._database.rows(
            "UPDATE scenarios SET step = step + ?, revision = revision + 1, updated = ? WHERE id = ?",
            *(steps, time.time(), scenario.id),
        )
        return self._read(scenario.id)

    def _free_name(self, wanted: str, own_id: str | None = None) -> str:
        wanted = " ".join((wanted or "").encode(errors="replace").decode().split())[:_LONGEST_NAME]
        if not wanted:
            raise InputError("A scenario needs a name.")
        taken = {scenario.name for scenario in self.scenarios() if scenario.id != own_id}
        name, number = wanted, 1
        while name in taken:
            number += 1
            name = f"{wanted} ({number})"
        return name


def _require_revision(scenario: Scenario, revision: int) -> None:
    if revision != scenario.revision:
        raise Conflict(
            f"'{scenario.name}' was changed in another tab, so this edit was not saved. "
            "Reload the page to see the latest version."
        )
