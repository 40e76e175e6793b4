"""Scenarios in SQLite: history, conflicts, a full disk, other releases' files, and pruning."""

import shutil
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from scuc_app.errors import Busy, Conflict, NotFound, StorageError
from scuc_app.store import codec, files, scenarios, schema
from scuc_app.store.database import FILE_NAME, Database, claim
from scuc_app.store.scenarios import Scenarios
from scuc_app.store.store import Store
from tests.server.studies import HOSTILE, tiny

FIXTURES = Path(__file__).parent / "fixtures"


@pytest.fixture
def store(tmp_path):
    opened = Store(tmp_path)
    yield opened
    opened.database.close()


@pytest.fixture
def mine(store):
    return Scenarios(store.database, store.content, "mine")


def load_of(scenario):
    return scenario.study.loads[0].p_mw


def test_undo_redo_and_a_new_edit(mine):
    scenario = mine.create(tiny(1))
    for load in (2, 3):
        scenario = mine.save(scenario.id, tiny(load), scenario.revision)
    assert [load_of(mine.undo(scenario.id)) for _ in range(3)] == [2, 1, 1]
    scenario = mine.redo(scenario.id)
    assert (load_of(scenario), scenario.can_redo) == (2, True)
    scenario = mine.save(scenario.id, tiny(4), scenario.revision)
    assert not scenario.can_redo
    assert load_of(mine.undo(scenario.id)) == 2


def test_of_simultaneous_saves_from_one_revision_exactly_one_is_taken(mine):
    scenario = mine.create(tiny(0))

    def save(load):
        with suppress(Conflict):
            return load_of(mine.save(scenario.id, tiny(load), scenario.revision))

    with ThreadPoolExecutor(8) as pool:
        taken = [load for load in pool.map(save, range(1, 9)) if load]
    assert taken == [load_of(mine.scenarios()[0])]
    with pytest.raises(Conflict, match="another tab"):
        mine.undo(scenario.id, scenario.revision)


def test_history_and_the_count_of_scenarios_are_bounded(mine, monkeypatch):
    monkeypatch.setattr(scenarios, "UNDO_STEPS", 2)
    monkeypatch.setattr(scenarios, "MOST_SCENARIOS", 1)
    scenario = mine.create(tiny(0))
    for load in range(1, 6):
        scenario = mine.save(scenario.id, tiny(load), scenario.revision)
    assert [load_of(mine.undo(scenario.id)) for _ in range(3)] == [4, 3, 3]
    with pytest.raises(Busy, match="up to 1 scenarios"):
        mine.create(tiny())


@pytest.mark.parametrize("name", HOSTILE)
def test_a_name_is_stored_as_it_was_typed(mine, name):
    assert [mine.create(tiny(), name).name for _ in range(2)] == [name, f"{name} (2)"]


@pytest.mark.parametrize("name", [*HOSTILE, "..", "", "NUL.txt", "/etc/x", "x" * 500])
def test_an_upload_stays_in_its_folder_whatever_its_name(tmp_path, name):
    path = files.attachment(tmp_path, files.attach(tmp_path, name, b"data"))
    assert path.resolve().parents[1] == tmp_path.resolve() / files.ATTACHMENTS
    assert path.read_bytes() == b"data"
    assert not path.name.upper().startswith("NUL")


def test_a_reference_cannot_name_a_file_outside_the_uploads(store):
    folder = files.attach(store.folder, "a.csv", b"").partition("/")[0]
    for reference in (f"../{FILE_NAME}", f"{folder}/../../{FILE_NAME}", str(store.database.path)):
        with pytest.raises(NotFound):
            files.attachment(store.folder, reference)


def test_outputs_come_back_exactly():
    table = pd.DataFrame(
        {
            "name": list(HOSTILE[:3]),
            "cost": [0.1 + 0.2, np.inf, np.nan],
            "count": pd.array([1, None, 3], "Int64"),
            "on": [True, False, True],
            "day": pd.to_datetime(["2026-01-01", None, "2026-07-01"]),
        },
        index=pd.Index([3, 1, 2], name="hour"),
    )
    tables = {"plain": table, "empty": table[:0], "nested": table.set_index("name", append=True)}
    parts = codec.encode({**tables, "bytes": b"\0\xff", "json": {"a": np.arange(2), "b": np.inf}})
    for name, expected in tables.items():
        pd.testing.assert_frame_equal(codec.decode(parts[name]), expected, check_exact=True)
    assert codec.decode(parts["bytes"]) == b"\0\xff"
    assert codec.decode(parts["json"]) == {"a": [0, 1], "b": None}


def test_a_database_that_cannot_grow_refuses_the_save_and_keeps_the_rest(store, mine):
    scenario = mine.create(tiny())
    large = tiny().replace(notes=[np.random.default_rng(0).bytes(50_000).hex()])
    store.database.rows("PRAGMA max_page_count = 1")
    with pytest.raises(StorageError, match="disk is full"):
        mine.save(scenario.id, large, scenario.revision)
    assert mine.scenarios() == [scenario]
    store.database.rows("PRAGMA max_page_count = 100000")
    assert mine.save(scenario.id, large, scenario.revision).study == large


def columns(folder):
    with closing(sqlite3.connect(folder / FILE_NAME)) as connection:
        names = [row[1] for row in connection.execute("PRAGMA table_info(scenarios)")]
        return connection.execute("PRAGMA user_version").fetchone()[0], names


def test_a_migration_is_applied_whole_or_not_at_all(tmp_path, monkeypatch):
    shutil.copy(FIXTURES / "store-1.sqlite", tmp_path / FILE_NAME)
    released, before = schema.MIGRATIONS, columns(tmp_path)
    added = "ALTER TABLE scenarios ADD COLUMN colour TEXT;"

    monkeypatch.setattr(schema, "MIGRATIONS", (*released, added, "DROP TABLE no_such_table;"))
    with pytest.raises(StorageError, match="cannot be opened"):
        Database(tmp_path)
    assert columns(tmp_path) == before

    monkeypatch.setattr(schema, "MIGRATIONS", (*released, added))
    with closing(claim(tmp_path)), pytest.raises(StorageError, match="Another server"):
        Database(tmp_path)
    assert columns(tmp_path) == before

    with closing(Database(tmp_path)) as database:
        assert database.row("SELECT name, colour FROM scenarios ORDER BY rowid")[:] == ("Two buses", None)
    assert columns(tmp_path)[0] == len(released) + 1


def test_every_schema_version_has_a_fixture():
    found = sorted(int(path.stem.removeprefix("store-")) for path in FIXTURES.glob("store-*.sqlite"))
    assert found == list(range(1, len(schema.MIGRATIONS) + 1))


@pytest.mark.parametrize("command", [("serve", "--port", 0), ("prune",)])
def test_a_newer_or_damaged_store_is_refused_and_left_alone(scuc, tmp_path, command):
    path = tmp_path / FILE_NAME
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 99")
    for content, message in ((path.read_bytes(), "from a newer release"), (b"x" * 999, "cannot be opened")):
        path.write_bytes(content)
        done = scuc(*command, "--data-dir", tmp_path)
        assert done.returncode == 2 and message in done.stderr and str(path) in done.stderr
        assert path.read_bytes() == content


def test_pruning_removes_only_what_is_old(scuc, store, mine, monkeypatch):
    def add_run(owner, scenario, finished=True):
        with store.database.writing():
            job = store.jobs.insert(owner, scenario.id, "solve", "", scenario.study_hash, {})
            if finished:
                store.content.put_output(job, {"blob": codec.Part("bytes", bytes(10**6))}, "{}", None)
                store.jobs.finish(job, job)
        return job

    def prune(*flags):
        done = scuc("prune", "--data-dir", store.folder, *flags)
        assert done.returncode == 0
        return done.stdout, {row["id"] for row in store.database.rows("SELECT id FROM jobs")}

    link = Scenarios(store.database, store.content, "link:x")
    with monkeypatch.context() as past:
        past.setattr(time, "time", lambda now=time.time(): now - 40 * 86_400)  # noqa: B008
        used, idle = mine.create(tiny(1)), mine.create(tiny(2))
        add_run("mine", idle)
        waiting, shared = add_run("mine", used, finished=False), add_run("link:x", link.create(tiny(3)))
    recent = add_run("mine", used)

    said, left = prune()
    assert said.startswith("Runs removed: 1. Scenarios removed: 0.") and left == {waiting, shared, recent}
    said, left = prune("--everything")
    assert said.startswith("Runs removed: 1. Scenarios removed: 2.") and left == {waiting, recent}
    assert [load_of(scenario) for scenario in mine.scenarios()] == [1]
    assert store.database.path.stat().st_size < 1.5e6
