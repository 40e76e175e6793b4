"""The chance that a schedule overheats a conductor when the weather is not as forecast."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from scuc_core.errors import InputError
from scuc_core.experiments.comparison import dollars
from scuc_core.experiments.forecast import (
    Ensemble,
    ForecastErrors,
    cautious_study,
    check_quantile,
    heated_lines,
)
from scuc_core.experiments.journal import Answer
from scuc_core.experiments.points import cautions, row_from, saving, solved, tidy
from scuc_core.experiments.pools import Stop
from scuc_core.experiments.report import Report
from scuc_core.experiments.runner import Outcome, Point, Run, Runner, running
from scuc_core.results.result import Result
from scuc_core.results.tables import TEMPERATURE_TOLERANCE_C
from scuc_core.study import Study

FORECAST = "forecast"
_BATCH = 100
_MOST_SAMPLES = 10_000
_MOST_VALUES = 50_000_000
_STEPS_PER_HOUR = 12
_PERCENTILES = (5, 25, 50, 75, 95)
_CHANCES = tuple(
    f"{kind}_chance{end}" for kind in ("overheat", "contingency") for end in ("", "_low", "_high")
)
_EXTRA = ("extra_cost", "extra_cost_low", "extra_cost_high", "samples", *_CHANCES, "p95_max_temperature_c")
_BANDS = ["schedule", "branch", "hour", "temperature_limit_c", *(f"p{p:02}_c" for p in _PERCENTILES)]
_BANDS += ["overheat_chance", "contingency_chance"]


def forecast_risk(
    subject: Study | Result,
    *,
    quantiles: Sequence[float] = (0.95,),
    samples: int = 500,
    errors: ForecastErrors | None = None,
    runner: Runner | None = None,
) -> Report:
    """Replay a schedule against seeded weather errors, and likewise one made on each cautious quantile.

    A study is solved first. Every schedule meets the same samples, and keeps its currents in all of them.
    """
    study = subject.study if isinstance(subject, Result) else subject
    errors, quantiles = errors or ForecastErrors(), sorted(set(quantiles))
    _check(study, quantiles, samples)
    notes = [
        "Currents stay as scheduled: operators do not react, and wind and solar farms give their forecast.",
        f"A line overheats when it passes its limit by more than {TEMPERATURE_TOLERANCE_C:g} °C.",
    ]
    if quantiles and study.settings.rating == "static":
        notes.insert(
            0, "Ratings are static, so cautious weather would change nothing; no quantile was scheduled."
        )
        quantiles = []
    batches = [(first, min(first + _BATCH, samples)) for first in range(0, samples, _BATCH)]
    names = {FORECAST: None} | {f"quantile {quantile:g}": quantile for quantile in quantiles}
    points = [
        Point(f"Scheduling on the {100 * q:g}% quantile", _cautious, (study, q, errors)) for q in quantiles
    ]
    with running(runner, len(names) * (1 + len(batches)) - isinstance(subject, Result)) as run:
        if isinstance(subject, Result):
            outcomes = [Outcome({"result": subject}), *run.map(points)]
        else:
            outcomes = run.map([Point("Scheduling on the forecast", solved, (study,)), *points])
        found = {name: o.answer["result"] for name, o in zip(names, outcomes, strict=True) if o.answer}
        results = {name: result for name, result in found.items() if result.schedule}
        run.expect((len(results) - len(names)) * len(batches))
        rows, bands = [], []
        for (name, quantile), outcome in zip(names.items(), outcomes, strict=True):
            rows.append({"schedule": name, "quantile": quantile, **row_from(outcome)})
            if name not in results:
                continue
            if quantile and FORECAST in results:
                rows[-1] |= zip(_EXTRA[:3], saving(results[name], results[FORECAST]), strict=True)
            figures, band = _replay(run, name, study, results[name], errors, batches)
            rows[-1] |= figures
            bands += band
    table = tidy(rows, ["schedule", "quantile"], _EXTRA).astype({"quantile": float})
    warnings = cautions(table, "schedule")
    if (table["samples"].fillna(0) < samples)[table["total_cost"].notna()].any():
        warnings.append(f"Not all of the {samples:,} samples were replayed; `samples` says how many.")
    return Report(
        headline=_headline(table),
        table=table,
        details={"bands": pd.concat(bands, ignore_index=True) if bands else pd.DataFrame(columns=_BANDS)},
        results=results,
        warnings=tuple(warnings),
        notes=tuple(notes),
        complete=run.complete,
    )


def _check(study: Study, quantiles: Sequence[float], samples: int) -> None:
    most = min(_MOST_SAMPLES, _MOST_VALUES // (len(heated_lines(study).rows) * study.hours))
    if not 1 <= samples <= most:
        raise InputError(f"samples must be from 1 to {most:,} for this study, not {samples:,}")
    for quantile in quantiles:
        check_quantile(quantile)


def _cautious(study: Study, quantile: float, errors: ForecastErrors, *, stop: Stop | None) -> Answer:
    return solved(cautious_study(study, quantile, errors), stop=stop)


def _batch(
    study: Study,
    current_mva: np.ndarray,
    contingency_mva: np.ndarray,
    errors: ForecastErrors,
    samples: tuple[int, int],
    *,
    stop: Stop | None,
) -> Answer:
    """By line, sample and hour: the peak temperature, and that at the end of the worst contingency."""
    lines = Ensemble.draw(study, errors, range(*samples)).lines
    on_the_hour = lines.replay(current_mva, _STEPS_PER_HOUR)[:, ::_STEPS_PER_HOUR]
    peak = np.maximum(on_the_hour[:, 1:], on_the_hour[:, :-1])
    amps = contingency_mva[lines.rows] * lines.conductor_amps_per_mva
    after = lines.span.advance(on_the_hour[:, 1:], amps, study.settings.contingency_minutes, _STEPS_PER_HOUR)
    shape = (-1, samples[1] - samples[0], study.hours)
    return {"peak": peak.reshape(shape).astype(np.float32), "after": after.reshape(shape).astype(np.float32)}


def _replay(
    run: Run, name: str, study: Study, result: Result, errors: ForecastErrors, batches: list[tuple[int, int]]
) -> tuple[dict[str, Any], list[pd.DataFrame]]:
    assert result.schedule
    states = [state for state in result.schedule.states if state.kind == "contingency"]
    worst = np.zeros_like(result.schedule.current_mva)
    for state in states:
        worst[:, state.hour - 1] = np.maximum(worst[:, state.hour - 1], state.current_mva)
    arguments = (study, result.schedule.current_mva, worst, errors)
    outcomes = run.map(
        Point(f"Replaying the {name} schedule", _batch, (*arguments, batch)) for batch in batches
    )
    answers = [outcome.answer for outcome in outcomes if outcome.answer]
    if not answers:
        return {"error": outcomes[0].error}, []
    peak, after = (np.concatenate([answer[key] for answer in answers], axis=1) for key in ("peak", "after"))
    lines = heated_lines(study)
    limit = lines.max_temperature_c[:, :, None] + TEMPERATURE_TOLERANCE_C
    too_hot = {"overheat": peak > limit} | (
        {"contingency": np.maximum(peak, after) > limit} if states else {}
    )
    figures = {
        "samples": peak.shape[1],
        "p95_max_temperature_c": float(np.percentile(peak.max(axis=(0, 2)), 95)),
    }
    band = {
        "schedule": name,
        "branch": np.repeat([study.branches[row].name for row in lines.rows], study.hours),
        "hour": np.tile(np.arange(1, study.hours + 1), len(lines.rows)),
        "temperature_limit_c": np.repeat(lines.max_temperature_c, study.hours),
    }
    for percentile, values in zip(_PERCENTILES, np.percentile(peak, _PERCENTILES, axis=1), strict=True):
        band[f"p{percentile:02}_c"] = values.ravel().astype(float).round(2)
    for kind, hot in too_hot.items():
        days = hot.any(axis=(0, 2))
        interval = binomtest(int(days.sum()), len(days)).proportion_ci(method="wilson")
        figures |= {
            f"{kind}_chance": days.mean(),
            f"{kind}_chance_low": interval.low,
            f"{kind}_chance_high": interval.high,
        }
        band[f"{kind}_chance"] = hot.mean(axis=1).ravel()
    return figures, [pd.DataFrame(band).reindex(columns=_BANDS)]


def _headline(table: pd.DataFrame) -> str:
    replayed = table.dropna(subset="overheat_chance")
    if replayed.empty or replayed.iloc[0]["schedule"] != FORECAST:
        return "The forecast's schedule was not replayed."
    first, last = replayed.iloc[0], replayed.iloc[-1]
    words = f"A line overheats in {first['overheat_chance']:.1%} of {first['samples']:,.0f} sampled days"
    with_contingency = not np.isnan(first["contingency_chance"])
    if with_contingency:
        words += f", and would in {first['contingency_chance']:.1%} if a contingency struck at the worst hour"
    if len(replayed) == 1:
        return f"{words}."
    also = f" and {last['contingency_chance']:.1%}" if with_contingency else ""
    cost = f"costs {dollars(abs(last['extra_cost']))} {'more' if last['extra_cost'] >= 0 else 'less'}"
    if last["extra_cost_low"] <= 0 <= last["extra_cost_high"]:
        cost = "costs the same within the solver's gap"
    return (
        f"{words}. Scheduling on the {100 * last['quantile']:g}% quantile makes that "
        f"{last['overheat_chance']:.1%}{also}, and {cost}."
    )
