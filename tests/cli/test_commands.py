"""`scuc cases`, `solve` and `export`, as scripts rely on them."""

import csv
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from scuc_app import cli
from scuc_core import load
from scuc_core.study.study import FORMAT_VERSION
from tests.harness import PATIENCE, ROOT, SCUC
from tests.server.studies import HOSTILE, endless, impossible, tiny

FIXTURES = Path(__file__).parent / "fixtures"
SUMMARY = """status objective bound gap operating_cost total_cost shed_mwh eens_mwh switch_operations
    max_temperature_c verified seconds"""
COLUMNS = {
    "units": "hour,unit,on,p_mw,q_mvar",
    "branches": "hour,branch,closed,p_mw,current_a,rating_a,temperature_c",
    "buses": "hour,bus,vm_pu,price",
    "breakers": "branch,operations_before,operations_today,failure_probability",
}
posix = pytest.mark.skipif(os.name != "posix", reason="This uses POSIX signals and limits")


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tiny().save("tiny.json")


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def imported(script):
    """The top-level modules that a fresh interpreter holds after a script."""
    script = f"import atexit, sys; atexit.register(lambda: print('\\n', *sys.modules)); {script}"
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    return set(done.stdout.splitlines()[-1].split())


def test_help_loads_nothing_slow():
    modules = imported("from scuc_app.cli import main; main(['--help'])")
    assert "typer" in modules and not modules & {"numpy", "pandas", "pydantic", "dash", "flask", "cvxpy"}


def test_the_server_and_its_pages_load_no_solver():
    modules = imported(
        "import flask, scuc_app.server, scuc_app.dashboard, scuc_core.results.storage; "
        "scuc_app.dashboard.create_dashboard(flask.Flask('test'))"
    )
    assert "pages.results" in modules and not modules & {"cvxpy", "highspy", "pandapower", "pvlib"}


def test_every_command_has_help_and_is_in_the_manual(scuc):
    manual = (ROOT / "docs" / "commands.md").read_text("utf-8")
    for name in typer.main.get_command(cli.build()).commands:
        assert scuc(name, "--help").returncode == 0
        assert f"`scuc {name}" in manual


def test_cases_lists_the_bundled_studies(scuc):
    names = re.findall(r"^(\S+) +\S", scuc("cases").stdout, re.MULTILINE)
    assert names == ["demo", "six-bus", "five-bus", "rts-24", "ieee-118"]


def test_json_is_alone_on_standard_output_and_equals_the_written_summary(scuc):
    done = scuc("solve", "tiny.json", "--json", "--out", "runs/today")
    summary, folder = json.loads(done.stdout), Path("runs/today")
    assert done.returncode == 0 and re.search(r"\d s  \w", done.stderr)
    assert set(SUMMARY.split()) <= summary.keys()
    assert (summary["status"], summary["verified"], summary["max_temperature_c"]) == ("optimal", True, None)
    assert summary["total_cost"] == pytest.approx(5000)
    assert json.loads((folder / "summary.json").read_text()) == summary
    assert load(folder / "study.json") == tiny()
    for name, columns in COLUMNS.items():
        assert set(columns.split(",")) <= rows(folder / f"{name}.csv")[0].keys()
    assert sorted(path.name for path in (folder / "networks").iterdir()) == ["hour-01.json", "hour-02.json"]
    assert scuc("verify", folder).returncode == 0


def test_the_report_gives_the_cost_in_words(scuc):
    done = scuc("solve", "tiny.json", "--network", "none")
    assert done.returncode == 0 and re.search(r"Total cost +\$3,000\.00", done.stdout)


def test_no_schedule_is_status_1_with_the_reason(scuc):
    impossible().save("impossible.json")
    done = scuc("solve", "impossible.json", "--json")
    summary = json.loads(done.stdout)
    assert (done.returncode, summary["status"], summary["total_cost"]) == (1, "infeasible", None)
    assert "Problem:" in done.stderr


def test_every_flag_reaches_the_exported_study(scuc):
    settings = {"network": "ac", "rating": "thermal", "switching": "counted", "security": "n-1"}
    settings |= {"method": "benders", "cost_segments": 5, "gap": 0.02, "time_limit": 7}
    flags = [part for name, value in settings.items() for part in (f"--{name.replace('_', '-')}", value)]
    hours = range(1, 25)
    days = [
        f"2025-07-0{day} {hour - 1:02}:00,{20 + day},{hour / 10},90,0\n" for day in (1, 2) for hour in hours
    ]
    header = "time,air_temperature_c,wind_speed_m_s,wind_direction_deg,irradiance_w_m2\n"
    Path("weather.csv").write_text(header + "".join(days))
    Path("breakers.csv").write_text("branch,operations,rated_operations,repair_cost\n1-2,7,30,1234\n")
    Path("load.csv").write_text("hour,load_mw\n" + "".join(f"{hour},{100 + hour}\n" for hour in hours))
    files = (
        "--weather",
        "weather.csv",
        "--date",
        "2025-07-02",
        "--breakers",
        "breakers.csv",
        "--load",
        "load.csv",
    )
    more = ("--switchable", "1-2, 5-6", "--no-repair", "--set", "voll=5000")
    done = scuc("export", "six-bus", "mine.json", *flags, *files, *more)
    assert done.returncode == 0, done.stderr

    study = load("mine.json")
    assert (settings | {"repair": False, "voll": 5000}).items() <= dict(study.settings).items()
    assert {breaker.branch for breaker in study.breakers if breaker.switchable} == {"1-2", "5-6"}
    assert study.all_breakers()[0].operations == 7
    assert set(study.weather[0].air_temperature_c) == {22}
    assert sum(each.p_mw * study.profiles[each.profile][2] for each in study.loads) == pytest.approx(103)


def test_an_export_without_flags_is_the_same_study(scuc):
    assert scuc("export", "demo", "demo.json").returncode == 0
    assert scuc("export", "demo.json", "demo.json").returncode == 0
    assert load(Path("demo.json")) == load("demo")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve dmeo", "Did you mean 'demo'"),
        ("solve missing.json", "missing.json"),
        ("solve .", "folder"),
        ("solve tiny.json --gap 5", "gap"),
        ("solve tiny.json --gap nan", "gap"),
        ("solve tiny.json --time-limit -1", "time_limit"),
        ("solve tiny.json --cost-segments 0", "cost_segments"),
        ("solve tiny.json --rating hot", "ampacity"),
        ("solve tiny.json --rating thermal", "weather"),
        ("solve tiny.json --switchable A-C", "Did you mean 'A-B'"),
        ("solve tiny.json --set vol=1", "Did you mean 'voll'"),
        ("solve tiny.json --set voll", "NAME=VALUE"),
        ("solve six-bus --weather missing.csv", "missing.csv"),
        ("solve six-bus --date 2025-01-01", "date"),
        ("solve tiny.json --out tiny.json", "tiny.json"),
        ("export tiny.json missing/a.json", "a.json"),
        ("export tiny.json a.xlsx", "JSON"),
        ("prune --data-dir .", "holds no SCUC Explorer data"),
        ("serve --token short", "at least 8"),
    ],
)
def test_bad_input_is_status_2_with_a_message(scuc, arguments, message):
    done = scuc(*arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_study_file_of_each_format_still_opens(version):
    study = load(FIXTURES / f"study-{version}.json")
    assert (study.hours, len(study.buses), study.units[0].max_mw) == (24, 6, 220)
    assert study.weather[0].wind_speed_m_s[0] == 2.6 and study.breakers[0].branch == "2-4"


@pytest.mark.parametrize("rest", [{"buses": [], "new_table": []}, {"nodes": []}])
def test_a_study_file_from_a_newer_release_is_refused(scuc, rest):
    Path("newer.json").write_text(json.dumps({"format_version": FORMAT_VERSION + 1, **rest}))
    done = scuc("solve", "newer.json")
    assert done.returncode == 2 and "newer.json" in done.stderr and "newer release" in done.stderr


def test_names_stay_text_from_the_file_to_the_tables(scuc, tmp_path):
    text = tiny(name=HOSTILE[3]).to_json()
    for old, new in zip(("cheap", "dear", "A-B", "A", "B"), HOSTILE, strict=True):
        text = text.replace(json.dumps(old), json.dumps(new))
    Path("names.json").write_text(text)
    done = scuc("solve", "names.json", "--out", "a/b/out")
    assert done.returncode == 0 and done.stdout.startswith(HOSTILE[3])
    assert {path.parent.name for path in tmp_path.rglob("*.csv")} == {"out"}
    assert {row["unit"] for row in rows("a/b/out/units.csv")} == {f"'{HOSTILE[0]}", HOSTILE[1]}
    for path in tmp_path.rglob("*.csv"):
        assert not any(cell.startswith(("=", "@")) for row in rows(path) for cell in (*row, *row.values()))
    assert scuc("verify", "a/b/out").returncode == 0


@posix
def test_an_export_to_a_full_disk_leaves_the_earlier_file():
    shutil.copy("tiny.json", "mine.json")
    limited = ("sh", "-c", 'ulimit -f 1; exec "$@"', "sh", *SCUC, "export", "six-bus", "mine.json")
    done = subprocess.run(limited, capture_output=True, text=True, check=False)
    assert done.returncode == 2 and "mine.json" in done.stderr and "Traceback" not in done.stderr
    assert load("mine.json") == tiny() and sorted(os.listdir()) == ["mine.json", "tiny.json"]


@posix
def test_ctrl_c_keeps_the_best_schedule_so_far():
    endless().save("endless.json")
    command = (*SCUC, "solve", "endless.json", "--json")
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("cost $" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            output, errors = process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
    summary = json.loads(output)
    assert (process.returncode, summary["status"], summary["verified"]) == (0, "feasible", True)
    assert "Traceback" not in errors


def test_the_manual_s_python_runs():
    manual, names = (ROOT / "docs" / "commands.md").read_text("utf-8"), {}
    for block in re.findall(r"```python\n(.*?)```", manual, re.DOTALL):
        exec(block, names)
    assert names["result"].summary["verified"] and load("worn/study.json") == load("worn.json")
