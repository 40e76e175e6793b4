"""The two methods against each other, and what a caller can do with a running search."""

import pytest

from scuc_core import InputError, load, solve
from scuc_core.solving import benders, formulation
from scuc_core.solving.search import Searcher
from scuc_core.solving.tracker import Tracker
from tests.verify.random_studies import random_study


@pytest.fixture(params=["tables", "cuts", "large"])
def route(request, monkeypatch):
    """Send a small study down the routes that larger ones take."""
    if request.param != "tables":
        monkeypatch.setattr(formulation, "_TABLE_CHOICES", 0)
    if request.param == "large":
        monkeypatch.setattr(formulation, "_SMALL_NETWORK", 0)
        monkeypatch.setattr(benders, "MANY_UNITS", 1)
        monkeypatch.setattr("scuc_core.solving.search._WHOLE_DAY_COLUMNS", 0)
    return request.param


@pytest.mark.parametrize("seed", range(16))
def test_benders_and_direct_agree_within_their_gaps(seed, route):
    study = random_study(seed).with_settings(gap=1e-3, repair=False)
    one, other = (Tracker(study.settings) for _ in range(2))
    for tracker, method in ((one, "direct"), (other, "benders")):
        Searcher(study.with_settings(method=method), tracker).search()
    if one.best is None:
        assert one.search().status == other.search().status == "infeasible"
        return
    assert one.is_proven and (other.is_proven or route == "large")
    # A bound only rises, so the last one speaks for every iteration.
    least = min(one.best.objective, other.best.objective)
    assert max(one.bound, other.bound) <= least + 1e-6 * abs(least) + 0.02


def test_a_stop_keeps_the_best_schedule_so_far():
    seen = []
    result = solve(
        load("demo"), gap=0, progress=seen.append, stop=lambda: any(step.objective for step in seen)
    )
    assert (result.summary["status"], result.summary["verified"]) == ("feasible", True)
    assert result.search.stopped and result.summary["gap"] > 0
    assert any("stopped" in message.text for message in result.messages)


@pytest.mark.parametrize("name", ["six-bus", "ieee-118"])
def test_a_start_is_never_made_worse(name):
    study = load(name).with_settings(network="dc")
    first = solve(study, gap=1e-4)
    again = solve(study, gap=0.2, start=first)
    assert again.summary["objective"] <= first.summary["objective"] * (1 + 1e-7)


def test_a_start_must_be_a_result():
    with pytest.raises(InputError, match="start must be the Result"):
        solve(load("six-bus"), start="run")
