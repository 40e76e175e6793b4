"""Comparisons: the ladder, savings and their intervals, differing inputs, the command and the report."""

import json
from dataclasses import replace
from functools import cache

import pytest

import scuc_core
from scuc_app.figures.paired import side_by_side
from scuc_app.teaching.report import html_report
from scuc_core import InputError
from scuc_core.experiments import Comparison, Saving, compare, differences
from scuc_core.readers.tables import with_hours
from tests.teaching.studies import lesson_study, windy_triangle

LADDER = ["Static", "Static with switching", "Dynamic with switching", "Dynamic with switching and wear"]


@cache
def ladder():
    return compare(windy_triangle(rating="ampacity"))


def with_search(result, objective, bound):
    return replace(result, search=replace(result.search, objective=objective, bound=bound))


def test_the_ladder_saves_what_a_hand_calculation_does():
    """Closed, a third of Hydro's output takes the 40 MW line. Open, all of it takes the 130 MW line."""
    comparison = ladder()
    assert list(comparison.results) == LADDER
    dynamic = comparison.results[LADDER[2]].branches.query("branch == 'A-C'").rating_mva.max()

    def cost(limit):
        return sum(20 * mw + 40 * max(mw - limit, 0) for mw in windy_triangle().profiles["load"])

    wear = 1000 * (0.002 + 40.43) / 930.948
    expected = [cost(120), cost(130), cost(dynamic), cost(dynamic) + wear]
    assert comparison.table.objective.tolist() == pytest.approx(expected, abs=0.05)
    assert comparison.table.verified.all()
    assert f"saves ${expected[0] - expected[3]:,.0f}" in comparison.headline
    assert comparison.saving(*LADDER[2:]).amount == pytest.approx(0, abs=0.05)
    assert not comparison.saving(*LADDER[2:]).clear


@pytest.mark.parametrize("network", ["dc", "ac"])
def test_more_freedom_never_shows_a_higher_objective_even_at_a_loose_gap(network):
    study = with_hours(scuc_core.load("six-bus"), 12)
    static, switched, dynamic, worn = compare(
        study, network=network, gap=0.05, rating="ampacity"
    ).table.objective
    assert static >= switched >= dynamic
    assert dynamic <= worn + 1e-3


@pytest.mark.parametrize(
    ("second", "interval", "words"),
    [
        ((900, 880), (90, 120), "B saves $100 (10.0%) against “A”."),
        ((995, 970), (-5, 30), "too small to tell"),
        ((1100, 1090), (-110, -90), "B costs $100 (10.0%) more than “A”."),
    ],
)
def test_a_saving_has_the_interval_that_the_bounds_allow(second, interval, words):
    result = ladder().results["Static"]
    saving = Saving.between(with_search(result, 1000, 990), with_search(result, *second))
    assert (saving.low, saving.high) == pytest.approx(interval)
    assert saving.clear == ("tell" not in words)
    assert words in saving.sentence("A", "B")


def test_a_saving_without_a_bound_is_not_claimed():
    result = ladder().results["Static"]
    assert not Saving.between(with_search(result, 1000, None), with_search(result, 900, 900)).clear


def test_a_variant_without_a_schedule_is_said_to_have_none():
    result = ladder().results["Static"]
    failed = scuc_core.Result(result.study, replace(result.search, status="no_solution", objective=None))
    comparison = Comparison({"A": result, "B": failed})
    assert comparison.headline == "Costs cannot be compared: there is no schedule for “B”."
    assert comparison.summary["savings"] == []
    assert "“B” has no schedule." in html_report(comparison)


def test_a_cheaper_schedule_that_overheats_is_flagged():
    study = lesson_study("one-line", rating="ampacity")
    comparison = compare(study.replace(weather=[study.weather[0].replace(wind_speed_m_s=[0] * 24)]), "rating")
    assert "Dynamic rating costs" in comparison.headline
    assert [warning[:25] for warning in comparison.warnings] == ["“Static rating” overheats"]


def test_a_stop_leaves_out_the_later_variants():
    stages = []
    comparison = compare(
        windy_triangle(),
        progress=lambda step: stages.append(step.stage),
        stop=lambda: any("2 of 4" in s for s in stages),
    )
    assert list(comparison.results) == LADDER[:2]


def test_a_study_without_weather_is_refused():
    with pytest.raises(InputError, match="Dynamic rating needs weather"):
        compare(lesson_study("triangle"))


def test_differences_name_each_input_and_ignore_order_and_descriptions():
    before = windy_triangle()
    load = list(before.profiles["load"])
    load[17] = 170
    after = before.with_settings(rating="thermal").with_breaker("A-B", operations=3)
    after = after.replace(
        name="other", profiles={"load": load}, units=before.units[:1], buses=before.buses[::-1]
    )
    assert differences(before, after).to_numpy().tolist() == [
        ["settings: rating", "static", "thermal"],
        ["profiles: load (hour 18)", "165", "170"],
        ["units: Gas", "present", "absent"],
        ["breakers: A-B: operations", "0", "3"],
    ]
    assert differences(before, before).empty


def test_the_command_gives_each_variants_summary(scuc, tmp_path):
    windy_triangle().save(tmp_path / "study.json")
    done = scuc(
        "compare", tmp_path / "study.json", "--rating", "ampacity", "--json", "--out", tmp_path / "out"
    )
    assert done.returncode == 0
    variants = json.loads(done.stdout)["variants"]
    assert [(v["variant"], v["rating"], v["switching"]) for v in variants] == list(
        zip(LADDER, ["static"] * 2 + ["ampacity"] * 2, ["off", "free", "free", "reliability"], strict=True)
    )
    assert [v["total_cost"] for v in variants] == pytest.approx(ladder().table.total_cost.tolist())
    assert scuc("verify", tmp_path / "out" / "static-with-switching").returncode == 0


def test_the_command_prints_tables_and_writes_a_report(scuc, tmp_path):
    windy_triangle().replace(name="<b>Monday</b>").save(tmp_path / "study.json")
    done = scuc("compare", tmp_path / "study.json", "--variants", "rating", "--report", tmp_path / "r.html")
    assert done.stdout.startswith("Dynamic rating saves $")
    assert "Hours above the limit" in done.stdout
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;Monday" in report
    assert "<b>Monday" not in report
    refused = scuc("compare", tmp_path / "study.json", "--network", "none")
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)


@pytest.mark.parametrize("quantity", ["dispatch", "temperature", "price"])
def test_no_two_curves_of_a_large_system_share_a_colour(quantity):
    result = _two_large_hours()
    for chart in side_by_side([result, result], quantity):
        colours = [trace.marker.color or trace.line.color for trace in chart.data]
        assert len(set(colours)) == len(colours) > 3


@cache
def _two_large_hours():
    return scuc_core.solve(with_hours(scuc_core.load("ieee-118"), 2), network="dc", switching="off", gap=0.05)
