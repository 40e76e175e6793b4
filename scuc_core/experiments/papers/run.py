"""Compute the papers' experiments, and set our figures and verdicts beside theirs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from scuc_core.errors import InputError
from scuc_core.experiments.papers import PAPERS, cmts, khodaei, nick, sheikh
from scuc_core.experiments.papers.trial import Case, Figure, Finding, Trial
from scuc_core.experiments.points import cautions, plural, row_from, solved, tidy
from scuc_core.experiments.report import Report
from scuc_core.experiments.runner import Outcome, Point, Run, Runner, running
from scuc_core.results.result import Result
from scuc_core.study.base import suggestion

TRIALS = {"khodaei": khodaei.TRIALS, "sheikh": sheikh.TRIALS, "nick": nick.TRIALS, "cmts": cmts.TRIALS}
VERDICTS = {True: "holds", False: "does not hold", None: "too close to tell"}
NOT_COMPUTED = "not computed"
_SMALL_SECONDS, _LARGE_SECONDS = 40.0, 300.0
_AGREES = 0.005

Key = tuple[str, str, str]
"""The paper, the experiment and the case."""


def reproduce(
    papers: Iterable[str] = (),
    *,
    large: bool = False,
    time_limit: float | None = None,
    runner: Runner | None = None,
) -> Report:
    """Run the experiments of `khodaei`, `sheikh`, `nick` and `cmts`, or of those named.

    `large` adds the 118-bus ones. `time_limit` is each search's: 40 s, or 300 s on 118 buses. The table
    has a row per figure; `details` has the `findings`, the `experiments` and the `solves`.
    """
    chosen = [
        (paper, trial) for paper in _named(papers) for trial in TRIALS[paper] if large or not trial.large
    ]
    cases: dict[Key, Case] = {}
    for paper, trial in chosen:
        limit = (_LARGE_SECONDS if trial.large else _SMALL_SECONDS) if time_limit is None else time_limit
        for name, case in trial.cases().items():
            cases[paper, trial.title, name] = Case(
                case.study.with_settings(time_limit=limit), case.after, case.derive
            )
    with running(runner, len(cases)) as run:
        outcomes = _solve_all(run, cases)
    results = {
        key: o.answer["result"] for key, o in outcomes.items() if o.answer and o.answer["result"].schedule
    }
    figures, findings, experiments = [], [], []
    for paper, trial in chosen:
        own = {key[2]: result for key, result in results.items() if key[:2] == (paper, trial.title)}
        place = {"paper": paper, "experiment": trial.title}
        data = {"data": "reconstructed" if trial.reconstructed else "printed"}
        figures += [place | _figure_row(figure, trial, own) | data for figure in trial.figures]
        findings += [place | _finding_row(finding, own) | data for finding in trial.findings]
        experiments.append(place | {"setup": trial.setup} | data)
    rows = (
        dict(zip(("paper", "experiment", "case"), key, strict=True))
        | row_from(outcomes[key])
        | {"seconds": results[key].summary["seconds"] if key in results else None}
        for key in cases
    )
    solves, verdicts = tidy(rows, ["paper", "experiment", "case"], ["seconds"]), pd.DataFrame(findings)
    return Report(
        headline=_headline(verdicts),
        table=pd.DataFrame(figures).astype({"printed": float, "ours": float}),
        details={"findings": verdicts, "experiments": pd.DataFrame(experiments), "solves": solves},
        results={": ".join(key): result for key, result in results.items()},
        warnings=tuple(cautions(solves, "solve")),
        complete=run.complete,
    )


def _named(papers: Iterable[str]) -> list[str]:
    wanted = {name.strip().lower() for name in ([papers] if isinstance(papers, str) else papers)}
    for name in sorted(wanted - PAPERS.keys()):
        raise InputError(
            f"There is no paper '{name}'.{suggestion(name, PAPERS)} The papers: {', '.join(PAPERS)}."
        )
    return [paper for paper in PAPERS if paper in wanted or not wanted]


def _solve_all(run: Run, cases: dict[Key, Case]) -> dict[Key, Outcome]:
    """First the cases that stand alone, then those that start from one of them."""
    alone = [key for key, case in cases.items() if case.after is None]
    outcomes = dict(zip(alone, run.map(_point(key, cases[key], None) for key in alone), strict=True))
    points = {}
    for key, case in cases.items():
        if case.after is not None:
            earlier = outcomes[key[0], key[1], case.after].answer.get("result")
            if case.derive and not (earlier and earlier.schedule):
                outcomes[key] = Outcome(status="not_run", error=f"The case '{case.after}' has no schedule.")
            else:
                points[key] = _point(key, case, earlier)
    return outcomes | dict(zip(points, run.map(points.values()), strict=True))


def _point(key: Key, case: Case, earlier: Result | None) -> Point:
    arguments = (case.derive(case.study, earlier),) if case.derive and earlier else (case.study, earlier)
    return Point(f"{PAPERS[key[0]].name}. {key[1]}: {key[2]}", solved, arguments)


def _figure_row(figure: Figure, trial: Trial, results: dict[str, Result]) -> dict[str, Any]:
    row = {"figure": figure.name, "unit": figure.unit, "printed": figure.printed}
    if (result := results.get(figure.case)) is None:
        return row | {"ours": None, "reason": "", "caution": f"“{figure.case}” was not computed."}
    ours = figure.read(result)
    differs = figure.printed is not None and not math.isclose(ours or 0.0, figure.printed, rel_tol=_AGREES)
    reason = (figure.reason or trial.reason) if differs else ""
    return row | {"ours": ours, "reason": reason, "caution": " ".join(_doubts({figure.case: result}))}


def _finding_row(finding: Finding, results: dict[str, Result]) -> dict[str, Any]:
    if missing := [case for case in finding.cases if case not in results]:
        verdict, evidence = NOT_COMPUTED, f"There is no schedule for: {', '.join(missing)}."
    else:
        used = {case: results[case] for case in finding.cases}
        holds, evidence = finding.judge(*used.values())
        verdict, evidence = (
            VERDICTS[holds],
            " ".join(filter(None, [evidence, "" if holds else finding.reason, *_doubts(used)])),
        )
    return {"finding": finding.claim, "verdict": verdict, "evidence": evidence}


def _doubts(results: dict[str, Result]) -> Iterator[str]:
    for case, result in results.items():
        summary, doubts = result.summary, []
        if (shed := summary["shed_mwh"] + summary["contingency_shed_mwh"]) >= 0.05:
            doubts.append(f"pays for {shed:,.1f} MWh of lost load")
        if summary["status"] != "optimal":
            gap = "no bound" if summary["gap"] is None else f"a gap of {summary['gap']:.2%}"
            doubts.append(f"ended with {gap}")
        if not summary["verified"]:
            doubts.append("fails the independent check")
        if doubts:
            yield f"“{case}” {' and '.join(doubts)}."


def _headline(findings: pd.DataFrame) -> str:
    counts = findings["verdict"].value_counts()
    words: Sequence[tuple[str, str, str]] = (
        (VERDICTS[True], "holds", "hold"),
        (VERDICTS[False], "does not", "do not"),
        (VERDICTS[None], "is too close to tell", "are too close to tell"),
        (NOT_COMPUTED, "was not computed", "were not computed"),
    )
    parts = [
        f"{counts.get(verdict, 0)} {one if counts.get(verdict) == 1 else many}"
        for verdict, one, many in words
        if verdict in counts or verdict == VERDICTS[True]
    ]
    tally = " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))
    resting = int((findings["data"] == "reconstructed").sum())
    data = f"{resting} of them rest on reconstructed data." if resting else "All rest on the printed data."
    if resting == len(findings):
        data = "All rest on reconstructed data."
    return f"Of {plural(len(findings), 'finding')}, {tally}. {data}"
