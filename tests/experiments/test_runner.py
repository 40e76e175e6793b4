"""Order, progress, stopping, resumption and failures, whatever the experiment."""

import numpy as np
import pandas as pd
import psutil
import pytest

from scuc_core import InputError
from scuc_core.experiments import Runner
from scuc_core.experiments.journal import Journal
from scuc_core.experiments.runner import Point, running
from tests.experiments.small import corridor, square, tries
from tests.harness import alive


def compute(log, fates, **runner):
    with running(Runner(**{"workers": 0, **runner}), len(fates)) as run:
        outcomes = run.map(Point(str(n), square, (n, str(log), fate)) for n, fate in enumerate(fates))
    return run, outcomes


def values(outcomes):
    return [outcome.answer.get("value") for outcome in outcomes]


def test_a_failed_point_does_not_lose_the_rest(tmp_path):
    run, outcomes = compute(tmp_path / "log", ["", "refuse", "crash", ""])
    assert values(outcomes) == [0, None, None, 9]
    assert outcomes[1].error == "not this one"
    assert outcomes[2].error.startswith("ZeroDivisionError")
    assert not run.complete


def test_progress_counts_every_point(tmp_path):
    seen = []
    compute(tmp_path / "log", [""] * 3, progress=lambda done, total, words: seen.append((done, total)))
    assert seen == sorted(seen)
    assert set(seen) == {(0, 3), (1, 3), (2, 3), (3, 3)}


def test_a_stopped_run_resumes_with_only_the_rest(tmp_path):
    log, done = tmp_path / "log", []
    run, outcomes = compute(
        log, [""] * 5, folder=tmp_path, progress=lambda count, *_: done.append(count), stop=lambda: 2 in done
    )
    assert [outcome.status for outcome in outcomes] == ["done"] * 2 + ["not_run"] * 3
    assert not run.complete
    run, outcomes = compute(log, [""] * 5, folder=tmp_path)
    assert values(outcomes) == [0, 1, 4, 9, 16]
    assert tries(log) == [0, 1, 2, 3, 4]
    assert run.complete


def test_a_point_that_a_stop_cut_short_is_not_kept(tmp_path):
    log = tmp_path / "log"
    _, outcomes = compute(log, [""], folder=tmp_path, stop=log.exists)
    assert outcomes[0].status == "not_run"
    assert not list(tmp_path.glob("*.point"))


def test_failed_and_damaged_points_are_computed_again(tmp_path):
    log = tmp_path / "log"
    compute(log, ["", "", "refuse"], folder=tmp_path)
    damaged = Journal(tmp_path).path(square, (1, str(log), ""))
    damaged.write_bytes(damaged.read_bytes()[:40])
    _, outcomes = compute(log, ["", "", "refuse"], folder=tmp_path)
    assert values(outcomes) == [0, 1, None]
    assert tries(log) == [0, 1, 2, 1, 2]


def test_another_study_is_another_point(tmp_path):
    journal = Journal(tmp_path)
    assert journal.path(square, (corridor(),)) == journal.path(square, (corridor(),))
    assert journal.path(square, (corridor(),)) != journal.path(square, (corridor(voll=9999),))


def test_the_journal_keeps_tables_and_arrays_exactly(tmp_path):
    table = pd.DataFrame({"name": ["1", "NA"], "value": [1 / 3, np.nan]})
    Journal.write(tmp_path / "a.point", {"t": table, "a": np.array([0.1, np.inf]), "row": {"x": None}})
    answer = Journal.read(tmp_path / "a.point")
    pd.testing.assert_frame_equal(answer["t"], table, check_exact=True)
    assert answer["a"].tolist() == [0.1, np.inf]
    assert answer["row"] == {"x": None}


def test_a_dead_process_loses_no_other_point_and_none_is_left(tmp_path):
    before, seen = set(psutil.Process().children()), set()
    _, outcomes = compute(
        tmp_path / "log",
        ["die once", "", "die", ""],
        workers=2,
        progress=lambda *_: seen.update(set(psutil.Process().children()) - before),
    )
    assert values(outcomes) == [0, 1, None, 9]
    assert "died twice" in outcomes[2].error
    assert len(seen) >= 2
    assert all("resource_tracker" in " ".join(process.cmdline()) for process in seen if alive(process))


def test_a_worker_that_has_grown_is_replaced_without_a_word(tmp_path, recwarn):
    _, outcomes = compute(tmp_path / "log", ["", "grow", ""], workers=1)
    assert values(outcomes) == [0, 1, 4]
    assert not [str(warning.message) for warning in recwarn if "worker" in str(warning.message)]


def test_workers_cannot_be_negative():
    with pytest.raises(InputError, match="workers must be 0 or more"):
        Runner(workers=-1)
