"""Each bundled lesson's claim, and what a lecturer is told about a bad file."""

import math
import shutil

import pytest

from scuc_core import InputError
from scuc_core.experiments import load_lessons, step_response
from scuc_core.experiments.lessons import load_lesson
from scuc_core.experiments.lessons.files import BUNDLED
from tests.teaching.studies import LESSONS, PROBLEMS, answer

AFTERNOON = {"current_a": 0, "air_temperature_c": 35, "irradiance_w_m2": 900, "wind_speed_m_s": 0.5}
RIGHT = {
    "why-units-commit": "Keeps it running",
    "opening-a-line": "About 120 MW",
    "negative-prices": "Below zero",
    "what-wind-is-worth": "About half as much again",
    "hot-still-day": "Above 115",
    "thermal-inertia": "Roughly a tenth",
    "worn-breaker": "No:",
}
MINE = """
title = "Mine"
study = "triangle.json"
background = "A triangle."
question = "Dear?"
runs.day.label = "Day"
figures.cost = "day.total_cost"
choices = [{ text = "Yes", when = "cost > 1e9" }, { text = "No" }]
explanation = [{ text = "It costs {cost:$}." }, { text = "Never shown.", when = "cost < 0" }]
"""


@pytest.fixture
def folder(tmp_path):
    shutil.copy(BUNDLED / "triangle.json", tmp_path)
    return tmp_path


def test_every_bundled_lesson_loads():
    assert (list(LESSONS), PROBLEMS) == (list(RIGHT), [])


@pytest.mark.parametrize("name", RIGHT)
def test_the_run_bears_out_the_answer_and_every_paragraph(name):
    lesson, found = LESSONS[name], answer(name)
    assert lesson.choices[found.right].text.startswith(RIGHT[name])
    assert len(found.paragraphs) == len(lesson.explanation)
    assert all(result.summary["verified"] for result in found.comparison.results.values())


def test_the_money_and_flows_are_those_worked_out_by_hand():
    def figures(name, **expected):
        assert {key: answer(name).figures[key] for key in expected} == pytest.approx(expected, abs=0.01)

    figures("why-units-commit", idle_hours=5, extra_fuel=5 * 60 * (35 - 20), start=6000, price=20)
    saved = (60 - 20) * (10 + 30 + 45 + 40 + 20)
    figures("opening-a-line", saved=saved, weak=40, direct=80, gas=45, direct_after=165)
    figures("negative-prices", at_a=20, at_b=-20, at_c=60, line_value=120)
    wear = {n: 0.002 * n**2 + 40.43 * n for n in (1, 21, 22, 23)}
    chance = (wear[22] - wear[21]) / (wear[23] - wear[21])
    figures("worn-breaker", fuel_saved=saved, new_risk=2e4 * wear[1] / wear[23], regret=2e4 * chance - saved)


def test_the_heat_is_that_of_the_conductor_lab():
    static = step_response(**AFTERNOON).ampacity_a
    breeze = step_response(**AFTERNOON | {"wind_speed_m_s": 3}).ampacity_a
    assert answer("what-wind-is-worth").figures["gain"] == pytest.approx(breeze / static - 1, abs=1e-3)
    still = step_response(**AFTERNOON | {"wind_speed_m_s": 0, "air_temperature_c": 41, "current_a": static})
    assert answer("hot-still-day").figures["peak"] == pytest.approx(still.steady_c, abs=0.2)
    inertia = answer("thermal-inertia").figures
    amps = inertia["thermal_mw"] * 1e3 / (math.sqrt(3) * 138)
    fault = step_response(**AFTERNOON | {"current_before_a": amps / 2, "current_a": amps})
    assert inertia["minutes"] == pytest.approx(fault.minutes_to_limit, abs=0.2)
    assert 15 <= inertia["minutes"] < 20


def test_a_lecturers_lesson_joins_the_list_and_a_bad_one_does_not_spoil_it(folder):
    (folder / "mine.toml").write_bytes(MINE.replace("\n", "\r\n").encode("utf-8-sig"))
    (folder / "bad.toml").write_text("title = ")
    lessons, problems = load_lessons(folder)
    assert list(lessons) == [*RIGHT, "mine"]
    assert [problem[:35] for problem in problems] == ["bad.toml: this is not valid TOML: I"]
    found = lessons["mine"].run()
    assert found.right == 1
    assert found.paragraphs == (f"It costs ${found.comparison.results['Day'].summary['total_cost']:,.0f}.",)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("day.total_cost", "day.total_cots", "figures.cost: .*Did you mean 'total_cost'"),
        ("day.total_cost", "open('x')", "there is no function 'open'"),
        ("day.total_cost", "day.study.name", "not allowed in a formula"),
        ("day.total_cost", "day.units('p_mw', 'Gas')", "put it in sum"),
        ("{cost:$}", "{cots}", "explanation entry 1, text: there is no figure 'cots'"),
        ("{cost:$}", "{cost:>999}", "use a format"),
        ("triangle.json", "square.json", "study: .*square.json"),
        ('"Day"', '"Day"\nruns.day.units.Gass.max_mw = 1', "runs.day: units: .*Did you mean 'Gas'"),
        ('"Day"', '"Day"\nhour = 25', "hour is 25"),
        ('"Day"', '"Day"\nformat_version = 2', "newer release"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_place(folder, old, new, message):
    (folder / "mine.toml").write_text(MINE.replace(old, new))
    with pytest.raises(InputError, match=f"mine.toml: .*{message}"):
        load_lesson(folder / "mine.toml")
