"""Sheikh et al., SCUC with transmission switching reliability and dynamic thermal line rating."""

from __future__ import annotations

from functools import partial

import scuc_core
from scuc_core.experiments.inputs import INPUTS
from scuc_core.experiments.papers.trial import (
    Case,
    Figure,
    Finding,
    Trial,
    cheaper,
    fewer_operations,
    lower,
    operations,
    summary,
)
from scuc_core.study import Outage, Study

_SLR, _DTLR, _PROPOSED = MODES = ("static", "DTLR with switching", "proposed")
_PRINTED: dict[tuple[int, bool], dict[tuple[str, str], float]] = {
    (2, False): {
        ("EENS", _SLR): 2.7633,
        ("EENS", _DTLR): 1.166,
        ("Total cost", _DTLR): 114_200,
        ("Total cost", _PROPOSED): 108_860,
        ("Operations of line 2-4", _DTLR): 6,
        ("Operations of line 4-5", _DTLR): 4,
        ("Operations of line 2-4", _PROPOSED): 5,
        ("Operations of line 4-5", _PROPOSED): 2,
    },
    (2, True): {("EENS", _DTLR): 36.01, ("EENS", _PROPOSED): 7.88},
}
_lower_eens = lower(summary("eens_mwh"), "{:.3f} MWh")
_FINDINGS = (
    Finding("Dynamic rating costs less than static.", (_SLR, _DTLR), cheaper),
    Finding("Dynamic rating needs fewer operations than static.", (_SLR, _DTLR), fewer_operations),
    Finding("Dynamic rating lowers EENS.", (_SLR, _DTLR), _lower_eens),
    Finding("Pricing wear makes fewer operations.", (_DTLR, _PROPOSED), fewer_operations),
    Finding("Pricing wear lowers EENS.", (_DTLR, _PROPOSED), _lower_eens),
    Finding("Pricing wear lowers the total cost.", (_DTLR, _PROPOSED), cheaper),
)
_WHICH_UNIT = " The text does not say which unit is out for its two half-worn figures."
SMALL_LINES, LARGE_LINES = ("2-4", "4-5"), (30, 78, 90)


def system(large: bool) -> Study:
    """The linearised AC system of this paper and of CMTS, neither of which asks for reserve."""
    study = scuc_core.load("ieee-118" if large else "six-bus")
    return study.replace(spinning_reserve_mw=None, operating_reserve_mw=None).with_settings(
        switchable=[study.branches[number - 1].name for number in LARGE_LINES] if large else SMALL_LINES,
        network="ac",
        security="none",
        gap=0.001,
    )


def unit_out(study: Study, number: int) -> Outage:
    """That unit, counted from 1, for the whole day."""
    return Outage(unit=study.units[number - 1].name)


def _modes(unit: int, worn: bool, large: bool) -> dict[str, Case]:
    study = INPUTS["breaker_age"].apply(system(large), 0.5 * worn).with_settings(failure_model="cumulative")
    study = study.replace(outages=[unit_out(study, unit)])
    return {
        _SLR: Case(study.with_settings(rating="static", switching="free")),
        _DTLR: Case(study.with_settings(rating="thermal", switching="free")),
        _PROPOSED: Case(study.with_settings(rating="thermal", switching="reliability"), _DTLR),
    }


def _trial(unit: int, worn: bool, large: bool = False) -> Trial:
    readings = {
        "Total cost": ("$", summary("total_cost")),
        "EENS": ("MWh", summary("eens_mwh")),
        "Highest failure probability": ("", summary("max_failure_probability")),
        **{
            f"Operations of line {line}": ("", operations(line))
            for line in (LARGE_LINES if large else SMALL_LINES)
        },
    }
    printed, age = _PRINTED.get((unit, worn), {}), "half-worn" if worn else "new"
    return Trial(
        title=f"{'118 buses: unit' if large else 'Unit'} {unit} out, {age} breakers",
        setup=f"`{'ieee-118' if large else 'six-bus'}`, linearised AC, no reserve, "
        f"the unit out all day, {11 if worn else 0} of 23 operations used, and the paper's failure "
        "probability F(N)." + _WHICH_UNIT * (worn and unit == 2),
        reconstructed=True,
        reason="The paper's unit, line and weather tables are not in its text, so ours stand in. "
        "We also drop operations that save nothing.",
        cases=partial(_modes, unit, worn, large),
        figures=[
            Figure(f"{name}, {mode}", unit_of, printed.get((name, mode)), mode, read)
            for name, (unit_of, read) in readings.items()
            for mode in MODES
        ],
        findings=_FINDINGS,
        large=large,
    )


TRIALS = (*(_trial(unit, worn) for worn in (False, True) for unit in (2, 3)), _trial(13, False, large=True))
