"""Nick et al., Security constrained unit commitment with dynamic thermal line rating."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import scuc_core
from scuc_core.experiments.inputs import INPUTS, with_max_temperature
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
    seconds,
    summary,
    within,
)
from scuc_core.results.result import Result
from scuc_core.study import Study

_RATINGS = {"SLR": "static", "MVA-DLR": "ampacity", "HBE-DLR": "thermal"}
# Table IV: minutes, then the objective, the highest temperature and the seconds.
_STEPS = {
    1: (8369.40, 98.61, 96.92),
    5: (8369.40, 98.61, 12.15),
    10: (8370.53, 98.03, 10.54),
    12: (8370.67, 97.95, 9.94),
    15: (8370.91, 97.89, 9.94),
    20: (8372.92, 97.56, 9.51),
    30: (8376.23, 97.41, 5.39),
}
_EXACT = "Our linear step is exact, so one step serves for each hour."
_LAG = "Piecewise radiation steps by implicit Euler, which lags a rise; long steps let a line run hot."
_WIDER = "The heat balance allows every schedule that the steady-state rating does."
_STEADY = "A conductor that starts below its limit cannot pass it at or below its steady-state rating."
_DC = "`five-bus`, DC, without repair"
_REASON = "The paper shows its network, load and weather only as drawings, so ours stand in."
_MEASURES: tuple[tuple[str, str, Reading, str], ...] = (
    ("Cost", "$", summary("objective"), ""),
    ("Highest temperature", "°C", summary("max_temperature_c"), ""),
    ("Time", "s", seconds, MACHINE),
)


def _dc() -> Study:
    """Repair is off, so that the temperatures are those of the linear model's own schedule."""
    return scuc_core.load("five-bus").with_settings(
        network="dc",
        rating="thermal",
        switching="off",
        security="none",
        thermal_step_minutes=30,
        gap=1e-4,
        repair=False,
    )


def _radiation() -> dict[str, Case]:
    study = _dc()
    study = study.replace(
        weather=[
            w.replace(
                wind_speed_m_s=[0.0 if hour in (4, 14) else v for hour, v in enumerate(w.wind_speed_m_s, 1)]
            )
            for w in study.weather
        ]
    )
    return {kind: Case(study.with_settings(radiation=kind)) for kind in ("piecewise", "linear")}


def _steps() -> dict[str, Case]:
    study = _dc()
    return {f"{m} min": Case(study.with_settings(thermal_step_minutes=m)) for m in _STEPS} | {
        f"{m} min, piecewise": Case(study.with_settings(thermal_step_minutes=m, radiation="piecewise"))
        for m in (15, 30)
    }


def _ratings(study: Study) -> dict[str, Case]:
    return {name: Case(study.with_settings(rating=rating)) for name, rating in _RATINGS.items()}


def _secure() -> dict[str, Case]:
    study = INPUTS["load"].apply(scuc_core.load("five-bus"), 0.9)
    study = study.replace(
        weather=[w.replace(irradiance_w_m2=[0.6 * v for v in w.irradiance_w_m2]) for w in study.weather]
    )
    study = study.replace(
        contingencies=[
            *({"name": f"line {line.name}", "branches": [line.name]} for line in study.branches),
            *(
                {"name": f"unit {unit.name}", "units": [unit.name]}
                for unit in study.units
                if unit.name != "G2"
            ),
        ]
    ).with_settings(network="ac", switching="off", security="listed", gap=0.001)
    return {
        "MVA-DLR": Case(with_max_temperature(study, 75.0).with_settings(rating="ampacity")),
        "HBE-DLR": Case(with_max_temperature(study, 80.0).with_settings(rating="thermal")),
    }


def _large() -> dict[str, Case]:
    return _ratings(
        scuc_core.load("ieee-118").with_settings(network="ac", switching="off", security="n-1", gap=0.005)
    )


def _figures(printed: Mapping[str, Sequence[float | None]]) -> list[Figure]:
    """Each case's objective, highest temperature and time, as far as its row goes."""
    return [
        Figure(f"{name}, {case}", unit, row[column], case, read, reason)
        for column, (name, unit, read, reason) in enumerate(_MEASURES)
        for case, row in printed.items()
        if column < len(row)
    ]


def _overheats(result: Result) -> Judgement:
    hours, peak = result.summary["hours_above_limit"], result.summary["max_temperature_c"]
    return hours > 0, f"The replay peaks at {peak:.2f} °C; hours above the limit: {hours}."


def _stays_cool(result: Result) -> Judgement:
    overheats, evidence = _overheats(result)
    return not overheats, evidence


TRIALS = (
    Trial(
        title="Linear against piecewise radiation",
        setup=f"{_DC}; no wind in hours 4 and 14 (Table III). {_LAG}",
        reconstructed=True,
        reason=_REASON,
        cases=_radiation,
        figures=_figures({"piecewise": (8398.20, None, 19.05), "linear": (8412.55, 97.41, 5.39)}),
        findings=[
            Finding("The two costs differ by less than 0.2%.", ("piecewise", "linear"), within(0.002)),
            Finding("The linear form is faster.", ("piecewise", "linear"), faster),
            Finding("The linear form keeps every conductor within its limit.", ("linear",), _stays_cool),
        ],
    ),
    Trial(
        title="The thermal time step",
        setup=f"{_DC} (Table IV). Our linear step is exact at any length, "
        "where the paper's is Euler's; so two steps are also solved with piecewise radiation.",
        reconstructed=True,
        reason=_REASON,
        cases=_steps,
        figures=_figures(
            {f"{m} min": row for m, row in _STEPS.items()}
            | {f"{m} min, piecewise": (None,) * 3 for m in (15, 30)}
        ),
        findings=[
            Finding("A shorter step lowers the cost.", ("30 min", "1 min"), cheaper, _EXACT),
            Finding(
                "So it does under piecewise radiation.",
                ("30 min, piecewise", "15 min, piecewise"),
                cheaper,
                _LAG,
            ),
            Finding("Steps of 1 and 30 minutes cost the same to 0.1%.", ("1 min", "30 min"), within(0.001)),
            Finding("A longer step is faster.", ("1 min", "30 min"), faster, _EXACT),
        ],
    ),
    Trial(
        title="SLR, MVA-DLR and HBE-DLR",
        setup=f"{_DC}; a limit of 100 °C (Table VI).",
        reconstructed=True,
        reason=_REASON,
        cases=lambda: _ratings(_dc()),
        figures=_figures({"SLR": (8608.73, 97.93), "MVA-DLR": (8355.6, 104.91), "HBE-DLR": (8376.23, 97.41)}),
        findings=[
            Finding("HBE-DLR costs less than SLR.", ("SLR", "HBE-DLR"), cheaper),
            Finding("MVA-DLR costs less than HBE-DLR.", ("HBE-DLR", "MVA-DLR"), cheaper, _WIDER),
            Finding("MVA-DLR overheats a conductor.", ("MVA-DLR",), _overheats, _STEADY),
            Finding("HBE-DLR keeps every conductor within its limit.", ("HBE-DLR",), _stays_cool),
        ],
    ),
    Trial(
        title="AC with N-1 security",
        setup="`five-bus`, 10% less load, 40% less sun; HBE-DLR at 80 °C, MVA-DLR at 75 °C (Table VII). "
        "Nine of the ten contingencies: our reconstruction cannot hold its voltage without G2.",
        reconstructed=True,
        reason=_REASON,
        cases=_secure,
        figures=_figures({"MVA-DLR": (7925.3,), "HBE-DLR": (7849.7,)}),
        findings=[Finding("HBE-DLR costs less than MVA-DLR.", ("MVA-DLR", "HBE-DLR"), cheaper)],
    ),
    Trial(
        title="118 buses: AC with N-1 security",
        setup="`ieee-118` in its own weather and at its own temperature limits, every unit and branch a "
        "contingency, gap 0.5% (Table VIII).",
        reconstructed=True,
        reason="The bundled system has its own costs, limits and weather.",
        cases=_large,
        figures=_figures({"SLR": (69_004.8,), "MVA-DLR": (57_058.6,), "HBE-DLR": (55_019.3,)}),
        findings=[
            Finding("MVA-DLR costs less than SLR.", ("SLR", "MVA-DLR"), cheaper),
            Finding("HBE-DLR costs less than MVA-DLR.", ("MVA-DLR", "HBE-DLR"), cheaper),
        ],
        large=True,
    ),
)
