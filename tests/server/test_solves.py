"""Real solves in warm workers."""

import shutil
from contextlib import closing
from pathlib import Path

import pytest

from scuc_app.config import Limits
from scuc_app.jobs.runner import Runner
from scuc_app.store.database import FILE_NAME
from scuc_app.store.store import Store
from scuc_app.workspace import Workspace
from tests.harness import eventually, finished
from tests.server.studies import endless, impossible, tiny

FIXTURES = sorted((Path(__file__).parent / "fixtures").glob("store-*.sqlite"))


def solved(workspace, scenario):
    return finished(workspace, workspace.solve(scenario.id))


def test_a_solve_is_stored_and_reused_after_an_undo(workspace):
    scenario = workspace.create(tiny(161))
    first = solved(workspace, scenario)
    assert (first.state, first.reused) == ("done", False)
    assert first.result.summary["total_cost"] == pytest.approx(2 * (30 * 161 - 2000))
    assert first.result.summary["verified"]
    scenario = workspace.save(scenario.id, tiny(162), scenario.revision)
    assert not first.matches(scenario)
    assert solved(workspace, scenario).result.summary["total_cost"] == pytest.approx(2 * (30 * 162 - 2000))
    again = workspace.solve(workspace.undo(scenario.id).id)
    assert (again.state, again.reused, again.output_id) == ("done", True, first.output_id)


def test_a_job_after_an_edit_is_given_the_last_schedule_of_the_same_system(workspace):
    def start_for(study):
        workspace.save(scenario.id, study, workspace.scenario().revision)
        return finished(workspace, workspace.submit("echo", scenario.id)).outputs["start"]

    scenario = workspace.create(tiny(171))
    objective = solved(workspace, scenario).result.search.objective
    assert start_for(tiny(172)) == objective

    study = impossible().replace(units=[tiny().units[0], *impossible().units])
    assert start_for(study) == objective
    assert solved(workspace, scenario).result.summary["status"] == "infeasible"
    assert start_for(tiny(173)) == objective
    assert start_for(tiny(174).replace(hours=3)) is None


def test_a_long_solve_shows_its_best_lets_a_small_one_pass_and_stops_with_its_schedule(workspace, runner):
    """The runner has one worker. More than 1,000 bus-hours make a solve long from the start."""
    study = endless()
    spare = [{"name": f"spare {n}"} for n in range(170)]
    links = [{"name": bus["name"], "from_bus": "1", "to_bus": bus["name"], "x_pu": 0.1} for bus in spare]
    study = study.replace(buses=[*study.buses, *spare], branches=[*study.branches, *links])
    long = workspace.solve(workspace.create(study).id)
    try:
        early = eventually(lambda: (now := workspace.job(long.id)).output_id and now, "a first schedule")
        assert early.active and early.result.schedule and early.result.verdict is None

        other = Workspace(runner, "a classmate")
        assert solved(other, other.create(tiny(181))).state == "done"
        running = workspace.job(long.id)
        assert running.state == "running" and running.progress.stage and running.progress.history
    finally:
        workspace.stop(long.id)
    job = finished(workspace, long)
    assert job.state == "stopped" and job.result.search.stopped and job.result.summary["verified"]
    assert job.result.search.objective <= early.result.search.objective + 1e-6


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.stem)
def test_a_store_of_each_schema_version_still_opens(fixture, tmp_path):
    shutil.copy(fixture, tmp_path / FILE_NAME)
    with closing(Runner(Store(tmp_path), Limits(workers=0))) as runner:
        workspace = Workspace(runner, "fixture")
        scenario = workspace.scenario()
        assert (scenario.name, scenario.study.loads[0].p_mw) == ("Two buses", 150)
        (run,) = workspace.runs(scenario.id)
        assert run.matches(scenario) and run.result.summary["total_cost"] == pytest.approx(5000)
        assert workspace.latest(scenario.id, "candidates").outputs["table"].columns[0] == "branch"
        assert workspace.solve(scenario.id).matches(scenario)
        assert workspace.undo(scenario.id).study.loads[0].p_mw == 120
