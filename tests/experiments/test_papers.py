"""The papers' experiments: that they are well formed, and that verdicts follow from the run."""

from dataclasses import replace

import pytest

from scuc_core import InputError, solve
from scuc_core.experiments import Runner, reproduce
from scuc_core.experiments.papers import cmts, khodaei, nick, run, sheikh, trial
from tests.experiments.small import corridor

HERE = Runner(workers=0)
EVERY_TRIAL = [one for trials in run.TRIALS.values() for one in trials]


@pytest.mark.parametrize("one", EVERY_TRIAL, ids=lambda one: one.title)
def test_figures_and_findings_name_cases_that_exist(one):
    cases = one.cases()
    named = {figure.case for figure in one.figures} | {
        case for finding in one.findings for case in finding.cases
    }
    assert named <= cases.keys()
    assert all(cases[case.after].after is None for case in cases.values() if case.after)
    assert all((len(case.study.buses) == 118) == one.large for case in cases.values())


def test_khodaeis_first_case_gives_the_known_answers_and_its_findings_hold(monkeypatch):
    monkeypatch.setitem(run.TRIALS, "khodaei", khodaei.TRIALS[:1])
    report = reproduce(["Khodaei"], runner=HERE)
    costs = report.table.query("unit == '$'")
    assert costs["printed"].tolist() == [125_465, 125_362]
    assert costs["ours"].tolist() == pytest.approx([122_098.4, 121_997.9], abs=0.2)
    assert costs["reason"].str.contains("printed cost coefficients").all()
    angles = report.table.query("unit == 'rad/100'")
    assert angles["ours"].tolist() == pytest.approx([10.24, 1.85], abs=0.01) and not angles["reason"].any()
    assert report.headline == "Of 3 findings, 3 hold. All rest on the printed data."


@pytest.mark.parametrize(
    ("paper", "one"), [("cmts", cmts.TRIALS[0]), ("nick", nick.TRIALS[2]), ("sheikh", sheikh.TRIALS[1])]
)
def test_each_other_paper_computes_every_figure_and_finding(monkeypatch, paper, one):
    from scuc_core.readers.tables import with_hours

    short = {name: replace(case, study=with_hours(case.study, 2)) for name, case in one.cases().items()}
    monkeypatch.setitem(run.TRIALS, paper, [replace(one, cases=lambda: short)])
    report = reproduce([paper], runner=HERE)
    assert report.complete and report.table["ours"].notna().all()
    assert set(report.details["findings"]["verdict"]) <= set(run.VERDICTS.values())
    assert "rest on reconstructed data" in report.headline


def test_a_line_limit_binds_in_nicks_experiments():
    """Otherwise every rating costs the same, and a verdict on them would say nothing."""
    study = nick.TRIALS[2].cases()["SLR"].study
    assert solve(study).summary["objective"] > 1.001 * solve(study, network="none").summary["objective"]


def test_a_verdict_follows_the_results_and_their_bounds():
    dear, cheap = solve(corridor()), solve(corridor(rating="ampacity"))
    assert trial.cheaper(dear, cheap)[0] is True
    assert trial.cheaper(cheap, dear)[0] is False
    assert trial.cheaper(dear, dear)[0] is False
    unproven = replace(dear, search=replace(dear.search, bound=0.0))
    assert trial.cheaper(unproven, cheap)[0] is None
    assert trial.within(0.01)(dear, dear)[0] is True
    assert trial.within(0.01)(dear, cheap)[0] is False
    assert trial.within(0.01)(unproven, dear)[0] is None


def test_a_stopped_run_claims_nothing():
    report = reproduce(runner=Runner(workers=0, stop=lambda: True))
    assert set(report.details["findings"]["verdict"]) == {"not computed"}
    assert report.table["ours"].isna().all() and not report.complete
    assert not report.table["experiment"].str.contains("118").any()


def test_an_unknown_paper():
    with pytest.raises(InputError, match="Did you mean 'sheikh'"):
        reproduce(["sheik"])
