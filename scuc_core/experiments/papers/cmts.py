"""CMTS: Sheikh et al., Multiobjective congestion management and transmission switching."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from scuc_core.experiments.papers.sheikh import LARGE_LINES, SMALL_LINES, system, unit_out
from scuc_core.experiments.papers.trial import (
    Case,
    Figure,
    Finding,
    Judgement,
    Trial,
    cheaper,
    fewer_operations,
    operations,
    summary,
)
from scuc_core.experiments.plans import network_blind, plans_from
from scuc_core.results.result import Result
from scuc_core.study import Study

_PLAN, _REGULAR, _PROPOSED = "plan", "regular", "proposed"
_X = 50.0


def _planned(study: Study, plan: Result) -> Study:
    return study.replace(plans=plans_from(study, plan.units, None, keep_commitment=False))


def _cases(unit: int, large: bool) -> dict[str, Case]:
    study = system(large).with_settings(rating="static")
    upset = study.replace(outages=[unit_out(study, unit)])
    return {
        _PLAN: Case(network_blind(study)),
        _REGULAR: Case(upset.with_settings(switching="free"), _PLAN, _planned),
        _PROPOSED: Case(upset.with_settings(switching="counted", operation_cost=_X), _PLAN, _planned),
    }


def _cheaper_redispatch(regular: Result, proposed: Result) -> Judgement:
    """The regular model minimises this very cost, so its bound is a bound for the proposed one too."""
    fee = proposed.study.settings.operation_cost * proposed.summary["switch_operations"]
    ours, theirs = proposed.summary["objective"] - fee, regular.summary["objective"]
    evidence = f"${ours:,.0f} against ${theirs:,.0f}."
    if ours >= theirs - 1.0:
        return False, evidence
    bound = regular.summary["bound"]
    return (True if bound is not None and ours < bound - 1.0 else None), evidence


def _trial(unit: int, large: bool, costs: tuple[float, float], counts: dict[str, tuple[int, ...]]) -> Trial:
    lines: Sequence[str | int] = LARGE_LINES if large else SMALL_LINES
    return Trial(
        title=f"{'118 buses: regular' if large else 'Regular'} against proposed, unit {unit} out",
        setup=f"`{'ieee-118' if large else 'six-bus'}`, linearised AC, static ratings, no reserve. "
        "The plan ignores the network, each MWh moved is paid the unit's mean incremental cost, and X is "
        f"${_X:.0f}. The printed figures are those of Table I.",
        reconstructed=True,
        reason="The paper prints neither its data, its redispatch prices nor X. We also drop operations that "
        "save nothing, under both models.",
        cases=partial(_cases, unit, large),
        figures=[
            *(
                Figure(f"Cost, {case}", "$", printed, case, summary("total_cost"))
                for case, printed in zip((_REGULAR, _PROPOSED), costs, strict=True)
            ),
            *(
                Figure(f"Operations of line {line}, {case}", "", printed, case, operations(line))
                for case in (_REGULAR, _PROPOSED)
                for line, printed in zip(lines, counts[case], strict=True)
            ),
        ],
        findings=[
            Finding("The proposed model makes fewer operations.", (_REGULAR, _PROPOSED), fewer_operations),
            Finding(
                "It also lowers the cost of redispatch, before wear.",
                (_REGULAR, _PROPOSED),
                _cheaper_redispatch,
                "The regular model minimises this very cost.",
            ),
            Finding("It lowers the total cost, with breaker wear.", (_REGULAR, _PROPOSED), cheaper),
        ],
        large=large,
    )


TRIALS = (
    _trial(2, False, (310_800, 239_350), {_REGULAR: (7, 9), _PROPOSED: (2, 4)}),
    _trial(13, True, (1_091_000, 1_007_500), {_REGULAR: (10, 12, 8), _PROPOSED: (6, 5, 4)}),
)
