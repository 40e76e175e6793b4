"""The job runner with real worker processes, and tasks that hold or hurt them."""

from contextlib import closing

import psutil
import pytest

from scuc_app.config import Limits
from scuc_app.errors import Busy, NotFound, StorageError
from scuc_app.jobs import runner as running
from scuc_app.jobs.runner import Runner
from scuc_app.store.store import Store
from scuc_app.workspace import Workspace
from scuc_core.results import outcome
from tests.harness import PATIENCE, alive, eventually, finished
from tests.server.studies import tiny

TASKS = ("tests.server.tasks",)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    limits = Limits(workers=1, jobs_per_workspace=3, long_jobs_per_workspace=1, memory_gb=0.4)
    with closing(Runner(Store(tmp_path_factory.mktemp("jobs")), limits, TASKS)) as runner:
        yield runner


@pytest.fixture
def user(shared, tmp_path):
    """Make a user with one scenario. Their held jobs share a gate, which opens when the test ends."""
    yield lambda name="a": User(shared, tmp_path, name)
    (tmp_path / "gate").touch()
    eventually(lambda: not (now := shared.health())["running"] and not now["queued"])


class User(Workspace):
    def __init__(self, runner, folder, name="a"):
        super().__init__(runner, f"{folder} {name}")
        self.gate, self.id = folder / "gate", self.create(tiny(name=folder.name)).id

    def hold(self, **params):
        return self.submit("hold", self.id, {"gate": str(self.gate), **params})

    def holding(self, job):
        return eventually(lambda: (now := self.job(job.id)).output_id and now, "the job to start")

    def echo(self, **params):
        return finished(self, self.submit("echo", self.id, params))


def test_progress_and_outputs_show_while_a_job_runs(user):
    me = user()
    job = me.holding(me.hold())
    assert (job.state, job.progress.stage, job.progress.fraction) == ("running", "Holding", 0.5)
    assert (job.progress.objective, job.progress.bound) == (2.0, None)
    assert "returned" not in job.outputs
    me.gate.touch()
    job = finished(me, job)
    assert job.state == "done" and job.outputs["returned"]


def test_a_job_has_news_when_it_has_other_outputs_or_has_ended(user, shared):
    me = user()
    job = me.hold()
    assert shared.has_news(job.id, None, PATIENCE)
    seen = me.job(job.id).output_id
    assert seen and not shared.has_news(job.id, seen, 0.1)
    me.gate.touch()
    assert shared.has_news(job.id, seen, PATIENCE)
    assert shared.has_news(job.id, finished(me, job).output_id, 0)


def test_a_waiting_job_has_a_place_and_can_be_cancelled(user):
    me = user()
    first = me.holding(me.hold(n=1))
    second, third = me.hold(n=2), me.hold(n=3)
    assert (second.state, second.position, third.position) == ("queued", 1, 2)
    assert me.hold(n=1).id == first.id
    with pytest.raises(Busy, match="already have 3 jobs"):
        me.hold(n=4)
    assert len(me.jobs()) == 3
    me.stop(second.id)
    assert finished(me, second).state == "stopped"
    assert me.job(third.id).position == 1


def test_a_stopped_job_is_not_reused_and_resumes_from_its_checkpoint(user):
    me = user()
    job = me.holding(me.hold())
    me.stop(job.id)
    job = finished(me, job)
    assert (job.state, job.outputs["returned"]) == ("stopped", True)
    me.gate.touch()
    again = finished(me, me.resume(job.id))
    assert (again.state, again.reused, again.outputs["tries"]) == ("done", False, 2)


def test_equal_inputs_are_reused_but_only_within_a_model_version(user, monkeypatch):
    me, other = user(), user("b")
    assert not me.echo(n=1).reused
    again = other.echo(n=1)
    assert again.reused and again.outputs["params"] == {"n": 1}
    assert not other.echo(n=2).reused
    scenario = other.save(other.id, tiny(151), 1)
    assert not again.matches(scenario) and not other.echo(n=1).reused
    monkeypatch.setattr(outcome, "MODEL_VERSION", outcome.MODEL_VERSION + 1)
    assert not me.echo(n=1).reused


def test_equal_jobs_run_once_and_one_user_cannot_stop_the_other_s(user):
    me, other, third = user(), user("b"), user("c")
    mine = me.holding(me.hold())
    theirs, leaving = other.hold(), third.hold()
    assert theirs.state == "running" and theirs.outputs["pid"] == mine.outputs["pid"]
    third.stop(leaving.id)
    assert finished(third, leaving).state == "stopped" and not me.job(mine.id).stopping
    me.stop(mine.id)
    assert finished(me, mine).state == "stopped" and other.job(theirs.id).active
    me.gate.touch()
    assert finished(other, theirs).state == "done"


def test_nobody_can_list_read_change_or_cancel_another_s_work(user):
    me, other = user(), user("b")
    job = me.holding(me.hold())
    assert [scenario.id for scenario in other.scenarios()] == [other.id]
    assert other.jobs() == other.jobs(me.id) == other.runs(me.id) == [] and not other.latest(me.id, "hold")
    attempts = [
        *((name, me.id) for name in ("scenario", "open", "undo", "redo", "duplicate", "delete", "restore")),
        *((name, job.id) for name in ("job", "stop", "resume", "delete_job", "open_link")),
        ("solve", me.id),
        ("share", me.id),
        ("share", other.id, job.id),
        ("rename", me.id, "mine now"),
        ("save", me.id, tiny(1), 1),
    ]
    before = me.scenarios()
    for name, *arguments in attempts:
        with pytest.raises(NotFound):
            getattr(other, name)(*arguments)
    assert me.scenarios() == before and not me.job(job.id).stopping


def test_a_link_opens_a_copy_as_it_was_when_shared(user, shared):
    me, other = user(), user("b")
    me.echo(n=1)
    original, token = me.scenario().study, me.share(me.id).removeprefix("/s/")
    me.save(me.id, tiny(1), 1)
    copy = other.open_link(token)
    assert copy.study == original and other.latest(copy.id, "echo").outputs["params"] == {"n": 1}
    other.save(copy.id, tiny(2), copy.revision)
    assert me.scenario().study == tiny(1)
    me.delete(me.id)
    assert other.open_link(token).study == original
    assert len(token) >= 32
    assert not any(token.encode() in file.read_bytes() for file in shared.store.folder.glob("*.sqlite?*"))


def test_deleting_a_scenario_stops_its_jobs_and_can_be_undone(user):
    me = user()
    job = me.holding(me.hold())
    me.delete(me.id)
    assert me.scenarios() == me.jobs() == []
    me.restore(me.id)
    assert finished(me, job).state == "stopped"


@pytest.mark.parametrize(
    ("error", "message"),
    [
        ("input", "The wind is missing."),
        ("memory", "ran out of memory"),
        ("disk", "disk is full"),
        ("fault", "ZeroDivisionError"),
    ],
)
def test_a_failure_gives_a_message_and_the_worker_goes_on(user, caplog, error, message):
    me = user()
    job = me.echo(**{"raise": error})
    assert job.state == "failed" and message in job.message and "a detail" not in job.message
    assert ("a detail for the log" in caplog.text) == (error == "fault")
    assert me.echo(file=me.attach("a.csv", b"1,2")).outputs["file"] == b"1,2"


@pytest.mark.parametrize("kind", ["missing", "__init__", "os.path", "../hold"])
def test_only_a_task_can_be_run(user, kind):
    me = user()
    with pytest.raises(NotFound, match="no kind of job"):
        me.submit(kind, me.id)


def test_the_memory_limit_counts_a_job_s_children_and_ends_them(user):
    me = user()
    job = finished(me, me.hold(child_mb=400))
    assert job.state == "failed" and "limit of 0.4 GB" in job.message
    eventually(lambda: not alive(job.outputs["child"]) and not alive(job.outputs["pid"]))


def test_a_second_stop_ends_a_job_that_ignores_the_first(user, monkeypatch):
    monkeypatch.setattr(running, "_DOUBLE_CLICK_SECONDS", 0)
    me = user()
    job = me.holding(me.hold(deaf=True))
    me.stop(job.id)
    assert me.job(job.id).stopping
    me.stop(job.id)
    job = finished(me, job)
    assert job.state == "stopped" and not alive(job.outputs["pid"])


def test_the_time_limit_asks_first_and_then_ends_the_worker(tmp_path):
    limits = Limits(workers=1, experiment_minutes=0.001, stop_seconds=0.5)
    with closing(Runner(Store(tmp_path), limits, TASKS)) as runner:
        me = User(runner, tmp_path)
        worker = eventually(lambda: runner._supervisor.pool.workers)[0].pid
        job = finished(me, me.hold(deaf=True))
        assert job.state == "stopped" and "time limit" in job.message and "without its final" in job.message
        assert not alive(worker)


def test_closing_keeps_what_was_published_and_frees_the_folder(tmp_path):
    with closing(Runner(Store(tmp_path), Limits(workers=1), TASKS)) as runner:
        me = User(runner, tmp_path)
        job = me.holding(me.hold(child_mb=0))
        processes = [psutil.Process(job.outputs[name]) for name in ("pid", "child")]
        second = Store(tmp_path)
        with closing(second.database), pytest.raises(StorageError, match="Another server"):
            Runner(second, Limits(workers=1), TASKS)
    eventually(lambda: not any(map(alive, processes)))
    with closing(Runner(Store(tmp_path), Limits(workers=0), TASKS)) as runner:
        job = User(runner, tmp_path).job(job.id)
        assert job.state == "interrupted" and job.outputs["pid"] == processes[0].pid
