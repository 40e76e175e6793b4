"""The experiments on the command line."""

import json
import os
import signal
import subprocess

import pandas as pd
import pytest

from scuc_core.experiments.papers import khodaei, run
from tests.experiments.small import bypass, corridor, weather_file
from tests.harness import PATIENCE, ROOT, SCUC, eventually

HERE = ("--workers", 0)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def saved(tmp_path):
    def save(study):
        study.save(tmp_path / "study.json")
        return tmp_path / "study.json"

    return save


def test_a_sweep_prints_and_writes_its_table(scuc, saved, tmp_path):
    done = scuc("sweep", saved(corridor()), "--over", "load=0.5:1:2", "--out", tmp_path / "out", *HERE)
    assert done.returncode == 0
    assert done.stdout.startswith("Total cost runs from $2,000 (load at 50%) to $6,400 (load at 100%).")
    assert "2 of 2 done" in done.stderr
    assert pd.read_csv(tmp_path / "out" / "table.csv")["total_cost"].tolist() == pytest.approx([2000, 6400])


def test_points_wait_in_the_cache_only_until_the_sweep_is_complete(scuc, saved, cache):
    failing = scuc("sweep", saved(corridor()), "--over", "air-temperature=0,60", "--json", *HERE)
    assert failing.returncode == 1
    assert [row["total_cost"] for row in json.loads(failing.stdout)["table"]] == [pytest.approx(6400), None]
    assert scuc("sweep", saved(corridor()), "--over", "load=1", *HERE).returncode == 0
    assert len(list(cache.rglob("*.point"))) == 1


def test_ctrl_c_keeps_the_finished_points_and_the_same_command_resumes(scuc, saved, tmp_path):
    out = tmp_path / "out"
    arguments = ["sweep", str(saved(corridor(1))), "--over", "load=0.1:1:40", "--out", str(out), "--json"]
    quiet = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        [*SCUC, *arguments, "--workers", "1"], cwd=ROOT, start_new_session=True, **quiet
    ) as process:
        eventually(lambda: list(out.glob("points/*.point")) or process.poll() is not None, "a point")
        os.killpg(process.pid, signal.SIGINT)
        stopped = json.loads(process.communicate(timeout=PATIENCE)[0])
    assert process.returncode == 1 and not stopped["complete"]
    assert {row["status"] for row in stopped["table"]} == {"optimal", "not_run"}
    kept = {path: path.stat().st_mtime_ns for path in out.glob("points/*.point")}
    resumed = json.loads(scuc(*arguments, *HERE).stdout)
    assert resumed["complete"] and resumed["table"][0] == stopped["table"][0]
    assert all(path.stat().st_mtime_ns == written for path, written in kept.items())


def test_a_season_and_consecutive_days_take_the_weather_file(scuc, saved, tmp_path):
    path = weather_file(tmp_path / "july.csv", [(35, 0.5, 900), (0, 8, 0), (0, 8, 0)])
    given = (
        saved(corridor(24, rating="ampacity")),
        "--weather",
        path,
        "--date",
        "2024-07-02",
        "--json",
        *HERE,
    )
    (day,) = json.loads(scuc("sweep", *given, "--over", "days", "--days", 1).stdout)["table"]
    assert (day["date"], day["saving"]) == ("2024-07-02", pytest.approx(28_800))
    days = json.loads(scuc("days", *given, "--days", 2).stdout)["table"]
    assert [day["date"] for day in days] == ["2024-07-02", "2024-07-03"]


def test_congestion_and_risk_start_from_a_written_solve(scuc, saved, tmp_path):
    study, solved, out = saved(bypass(rating="ampacity", wind=0.5)), tmp_path / "solved", tmp_path / "out"
    assert scuc("solve", study, "--out", solved).returncode == 0
    done = scuc("congestion", study, "--plan", solved, "--outage", "cheap@2", "--out", out, *HERE)
    assert done.returncode == 0 and "Each unit's change from the plan" in done.stdout
    planned = pd.read_csv(solved / "units.csv").query("unit == 'cheap'")["p_mw"].iloc[1]
    assert pd.read_csv(out / "table.csv")["cost"].iloc[-1] == pytest.approx(50 * planned)
    assert scuc("verify", out / "operations-1").returncode == 0
    risk = json.loads(scuc("risk", solved, "--quantile", 0.99, "--samples", 100, "--json", *HERE).stdout)
    assert risk["table"][0]["overheat_chance"] > risk["table"][1]["overheat_chance"]


def test_reproduce_prints_both_figures_the_reason_and_the_verdicts(scuc, monkeypatch):
    monkeypatch.setitem(run.TRIALS, "khodaei", khodaei.TRIALS[:1])
    done = scuc("reproduce", "khodaei", *HERE)
    assert done.returncode == 0
    for words in ("125,465", "122,098", "Why they differ", "HOLDS: Switching lowers the cost."):
        assert words in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("sweep", "six-bus", "--over", "wind=fast"), "is not a set of values"),
        (("sweep", "six-bus", "--over", "wind", "--over", "Wind=1"), "names wind twice"),
        (("sweep", "six-bus", "--over", "days", "--over", "wind"), "stands alone"),
        (("sweep", "six-bus", "--over", "wind", "--every", 2), "go with --over days"),
        (("days", "six-bus", "--date", "2024-07-01"), "needs a weather file"),
        (("congestion", "six-bus", "--outage", "G9"), "no unit or branch 'G9'"),
        (("risk", "six-bus", "--wind-error", 30), "wind_speed_share"),
        (("reproduce", "einstein"), "There is no paper"),
        (("reproduce", "--time-limit", 0), "time_limit"),
    ],
)
def test_bad_input_gets_one_message(scuc, arguments, message):
    done = scuc(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr and "Traceback" not in done.stderr
