"""Khodaei and Shahidehpour, Transmission switching in security-constrained unit commitment, 2010."""

from __future__ import annotations

from functools import partial

import numpy as np

import scuc_core
from scuc_core.experiments.papers.trial import (
    MACHINE,
    Case,
    Figure,
    Finding,
    Judgement,
    Reading,
    Trial,
    cheaper,
    faster,
    operations,
    seconds,
    summary,
    within,
)
from scuc_core.experiments.points import plural
from scuc_core.physics.grid import Grid
from scuc_core.results.result import Result
from scuc_core.study import Contingency, Study

_OFF, _ON = "without switching", "with switching"
_LINES = ("2-4", "4-5")
_AS_PRINTED = "0.04 rad after closing"
_ANGLE_LIMITS = {
    _AS_PRINTED: (float(np.degrees(0.04)), "closed"),
    "4 degrees after closing": (4.0, "closed"),
    "4 degrees across the open breaker": (4.0, "open"),
}
_COUNTS = range(0, 51, 10)
_TOTALS = "The printed cost coefficients do not give the printed totals."
_SECURE = (
    f"{_TOTALS} Our units also answer a contingency only within ten minutes of their sustained rate; "
    "the paper does not print its limit."
)


def _pair() -> dict[str, Case]:
    study = scuc_core.load("six-bus")
    return {
        _OFF: Case(study.with_settings(switching="off")),
        _ON: Case(study.with_settings(switching="free"), _OFF),
    }


def _secure(contingency: Contingency) -> dict[str, Case]:
    cases = {}
    for name, case in _pair().items():
        study = case.study.replace(contingencies=[contingency])
        cases[f"Case 1 {name}"] = Case(case.study)
        cases[name] = Case(study.with_settings(security="listed", corrective_switching=name == _ON))
    return cases


def _angle_cases() -> dict[str, Case]:
    cases = {"no limit": Case(scuc_core.load("six-bus"))}
    for name, (degrees, reading) in _ANGLE_LIMITS.items():
        study = cases["no limit"].study.with_settings(closing_angle=reading)
        for line in _LINES:
            study = study.with_breaker(line, max_closing_angle_deg=degrees)
        cases[name] = Case(study)
    return cases


def _costs(without: float, with_switching: float) -> list[Figure]:
    return [
        Figure(f"Cost {case}", "$", printed, case, summary("objective"))
        for case, printed in ((_OFF, without), (_ON, with_switching))
    ]


def _hours(result: Result, table: str, element: str, name: str, column: str) -> list[int]:
    rows = getattr(result, table)
    return rows.loc[(rows[element] == name) & (rows[column] == 1), "hour"].tolist()


def _angle(line: str) -> Reading:
    def read(result: Result) -> float:
        angles = result.buses.query("hour == 16").set_index("bus")["va_deg"]
        return float(100 * np.radians(abs(np.subtract(*(angles[bus] for bus in line.split("-"))))))

    return read


def _unit_3_only_without(off: Result, on: Result) -> Judgement:
    without, with_switching = (len(_hours(result, "units", "unit", "G3", "on")) for result in (off, on))
    return (
        without > 0 and not with_switching,
        f"Hours on: {without} without switching, {with_switching} with it.",
    )


def _closed_at_peak(result: Result) -> Judgement:
    closed = {line: {16, 17} & set(_hours(result, "branches", "branch", line, "closed")) for line in _LINES}
    evidence = "; ".join(
        f"{line} is closed in {len(hours)} of the two hours" for line, hours in closed.items()
    )
    return all(len(hours) == 2 for hours in closed.values()), f"{evidence}."


def _recommits(base: Result, secure: Result) -> Judgement:
    assert base.schedule and secure.schedule
    changed = int((base.schedule.on != secure.schedule.on).sum())
    return changed > 0, f"The commitment differs from Case 1's in {plural(changed, 'unit-hour')}."


def _keeps_commitment(base: Result, secure: Result) -> Judgement:
    recommits, evidence = _recommits(base, secure)
    return not recommits, evidence


def _limit_costs(limited: Result, free: Result) -> Judgement:
    holds, evidence = cheaper(limited, free)
    return (
        holds,
        f"{evidence} Without the limit, line 2-4 makes {plural(operations('2-4')(free) or 0, 'operation')}.",
    )


def _candidates(study: Study) -> list[str]:
    """The study's seven, then every third other line whose opening leaves the network in one piece."""
    grid, own = Grid(study), [breaker.branch for breaker in study.breakers if breaker.switchable]
    others = [
        branch.name
        for row, branch in enumerate(study.branches)
        if branch.kind == "line"
        and branch.name not in own
        and not grid.islands(np.arange(grid.branch_count) != row).any()
    ]
    return own + others[::3]


def _growing() -> dict[str, Case]:
    study = scuc_core.load("ieee-118").with_settings(
        network="dc", rating="static", switching="free", security="none", gap=1e-4
    )
    lines = _candidates(study)
    return {
        f"{name}, {count} lines": Case(study.with_settings(switchable=lines[:count], method=method))
        for count in _COUNTS
        for name, method in (("integrated", "direct"), ("decomposed", "benders"))
    }


def _growth_figures() -> list[Figure]:
    minutes = {
        "integrated, 10 lines": 4,
        "decomposed, 10 lines": 1,
        "integrated, 50 lines": 80,
        "decomposed, 50 lines": 9,
    }
    figures = []
    for case in (f"{name}, {count} lines" for count in _COUNTS for name in ("integrated", "decomposed")):
        figures.append(Figure(f"Cost, {case}", "$", None, case, summary("objective")))
        printed = 60.0 * minutes[case] if case in minutes else None
        figures.append(Figure(f"Time, {case}", "s", printed, case, seconds, MACHINE))
    return figures


_SAVES = Finding("Switching lowers the cost.", (_OFF, _ON), cheaper)

TRIALS = (
    Trial(
        title="Case 1: no contingency",
        setup="Tables I-III as printed, DC, two cost segments, lines 2-4 and 4-5 switchable. The paper calls "
        "its angles degrees, but they are reactance in pu times flow in MW: hundredths of a radian.",
        reconstructed=False,
        reason=_TOTALS,
        cases=_pair,
        figures=[
            *_costs(125_465, 125_362),
            *(
                Figure(f"Angle across {line} in hour 16", "rad/100", printed, _ON, _angle(line))
                for line, printed in zip(_LINES, (10.24, 1.85), strict=True)
            ),
        ],
        findings=[
            _SAVES,
            Finding("Unit 3 runs only without switching.", (_OFF, _ON), _unit_3_only_without),
            Finding("Both lines are closed in hours 16 and 17.", (_ON,), _closed_at_peak),
        ],
    ),
    Trial(
        title="Case 2: line 2-4 may fail",
        setup="Case 1 with line 2-4 as a contingency; with switching, lines may also move after it.",
        reconstructed=False,
        reason=_SECURE,
        cases=partial(_secure, Contingency(name="line 2-4", branches=("2-4",))),
        figures=_costs(125_848, 125_470),
        findings=[
            _SAVES,
            Finding("Without switching it forces another commitment.", (f"Case 1 {_OFF}", _OFF), _recommits),
            Finding(
                "With switching, Case 1's commitment meets it.", (f"Case 1 {_ON}", _ON), _keeps_commitment
            ),
        ],
    ),
    Trial(
        title="Case 3: unit 2 may fail",
        setup="Case 1 with unit 2 as a contingency; with switching, lines may also move after it.",
        reconstructed=False,
        reason=_SECURE,
        cases=partial(_secure, Contingency(name="unit 2", units=("G2",))),
        figures=_costs(126_413, 126_271),
        findings=[
            _SAVES,
            Finding("Even with switching it forces another commitment.", (f"Case 1 {_ON}", _ON), _recommits),
        ],
    ),
    Trial(
        title="Case 4: standing angle limit",
        setup="Case 1 with the paper's limit of 4 on the angle after closing, in its own unit and in "
        "degrees; and with 4 degrees across the open breaker, which is what the breaker meets.",
        reconstructed=False,
        reason=_TOTALS,
        cases=_angle_cases,
        figures=[
            Figure(f"Cost, {case}", "$", None, case, summary("objective"))
            for case in ("no limit", *_ANGLE_LIMITS)
        ],
        findings=[
            Finding(
                "The limit raises the cost.",
                (_AS_PRINTED, "no limit"),
                _limit_costs,
                "A line that never opens never has to close.",
            ),
            Finding("The change is slight: under 0.1%.", ("no limit", _AS_PRINTED), within(0.001)),
        ],
    ),
    Trial(
        title="118 buses: integrated against decomposed",
        setup="`ieee-118`, DC, gap 0.01%, with 0 to 50 switchable lines: the paper's seven, then every third "
        "line whose opening splits nothing. The paper does not list its own. Its integrated time at 50 lines "
        "is a lower limit.",
        reconstructed=True,
        reason="The bundled system has its own commitment data and line limits.",
        cases=_growing,
        figures=_growth_figures(),
        findings=[
            Finding(claim, (f"integrated, {count} lines", f"decomposed, {count} lines"), judge)
            for count in _COUNTS
            for claim, judge in (
                (f"With {count} lines the two costs agree to 0.02%.", within(0.0002)),
                (f"With {count} lines the decomposed model is faster.", faster),
            )
            if count or judge is not faster
        ],
        large=True,
    ),
)
