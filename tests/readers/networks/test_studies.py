"""Study files, and the ways in which `load` is called."""

import json
import re
import subprocess
import sys

import pytest

from scuc_core import InputError, load
from scuc_core.readers.load import bundled_cases, load_bytes
from tests.readers.networks.samples import FIXTURES, refusal

FORMAT_1 = FIXTURES / "study-1.json"


@pytest.mark.parametrize(
    "source", [*bundled_cases(), *sorted(FIXTURES.iterdir())], ids=lambda s: str(s)[-15:]
)
def test_a_study_survives_export_and_import(source, tmp_path):
    study = load(source)
    study.save(tmp_path / "saved.json")
    again = load(tmp_path / "saved.json")
    assert again == study
    assert (again.content_hash(), again.to_json()) == (study.content_hash(), study.to_json())


def test_format_1_still_opens_with_every_value():
    """The fixture stands for users' saved files, so it is never rewritten."""

    def as_saved(now, saved):
        if isinstance(saved, dict):
            return {key: as_saved(now[key], value) for key, value in saved.items()}
        return [as_saved(*pair) for pair in zip(now, saved, strict=True)] if isinstance(saved, list) else now

    saved = json.loads(FORMAT_1.read_bytes())
    assert saved.pop("format_version") == 1
    assert as_saved(load(FORMAT_1).model_dump(mode="json"), saved) == saved


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_a_study_opens_as_an_editor_saved_it(encoding):
    text = FORMAT_1.read_text("utf-8").replace("\n", "\r\n")
    assert load_bytes(text.encode(encoding), "STUDY.TXT") == load(FORMAT_1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 99', "newer release"),
        ('"hours": 2,', '"hours": 2', "line 9, column 3: this is not valid JSON"),
        ('"max_mw": 150.0', '"max_MW": 150.0', "units 'coal', max_MW: there is no such field"),
        ('"p_mw": 80.0', '"p_mw": NaN', "loads 'town', p_mw: .*finite"),
        ('"conductor": "Own"', '"conductor": "Drak"', "Did you mean 'Drake'"),
        (
            '"startup_limit_mw": 40.0',
            '"startup_limit_mw": 5',
            r"'coal': startup_limit_mw \(5\) .* min_mw \(10\)",
        ),
    ],
)
def test_a_slip_in_a_study_file_is_named(old, new, message):
    text = FORMAT_1.read_text("utf-8")
    assert old in text
    assert re.search(message, refusal(text.replace(old, new), "mine.json"))


def test_what_is_not_there_is_named(tmp_path):
    for source, message in {
        "six_bus": "Did you mean 'six-bus'",
        "zzz": "The cases are demo, six-bus",
        tmp_path / "lost.json": "lost.json: there is no such file",
        tmp_path: "it is a folder",
        "a\0b.json": "cannot be read",
        42: "not a",
    }.items():
        with pytest.raises(InputError, match=message):
            load(source)


def test_files_load_without_pandapower_or_the_solver():
    script = (
        "import sys, scuc_core\n"
        "for source in sys.argv[1:]: scuc_core.load(source)\n"
        "print(*sorted({'pandapower', 'cvxpy', 'pandas'} & sys.modules.keys()))"
    )
    run = subprocess.run([sys.executable, "-c", script, "demo", *FIXTURES.iterdir()], capture_output=True)
    assert (run.returncode, run.stdout.strip()) == (0, b""), run.stderr
