"""Static against dynamic rating, with and without switching and wear."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

import scuc_core
from scuc_core.errors import InputError
from scuc_core.experiments.comparison import Comparison, same_objective
from scuc_core.physics.lines import Lines
from scuc_core.results.progress import Progress
from scuc_core.results.result import Result
from scuc_core.results.verdict import Message
from scuc_core.study import Study

Variants = Literal["ladder", "rating"]
_ROUNDING = 1e-9  # objectives this close, relatively, are the same


def compare(
    study: Study,
    variants: Variants = "ladder",
    *,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
    **settings: Any,
) -> Comparison:
    """Solve the variants of a study and set them side by side. Other arguments are those of `solve`.

    `rating` is static against dynamic rating, with the study's own switching. `ladder` is static; static
    with switching; dynamic with switching; dynamic with switching and wear. Dynamic means the study's
    rating, or `thermal` if that is static.
    """
    studies = variant_studies(study.with_settings(**settings), variants)
    return Comparison(solve_in_turn(studies, progress=progress, stop=stop))


def variant_studies(study: Study, variants: Variants) -> dict[str, Study]:
    """The studies that `compare` solves, by label."""
    if variants not in ("ladder", "rating"):
        raise InputError(f"variants: use 'ladder' or 'rating', not {variants!r}")
    if study.settings.network == "none":
        raise InputError("Line ratings cannot be compared while the network is ignored; use 'dc' or 'ac'.")
    if not len(Lines.of(study).rows):
        need = "an overhead line with a rating and a voltage level" if study.weather else "weather"
        raise InputError(f"Dynamic rating needs {need}, and study '{study.name}' has none.")
    dynamic = "thermal" if study.settings.rating == "static" else study.settings.rating
    if variants == "rating":
        return {
            "Static rating": study.with_settings(rating="static"),
            "Dynamic rating": study.with_settings(rating=dynamic),
        }
    return {
        "Static": study.with_settings(rating="static", switching="off"),
        "Static with switching": study.with_settings(rating="static", switching="free"),
        "Dynamic with switching": study.with_settings(rating=dynamic, switching="free"),
        "Dynamic with switching and wear": study.with_settings(rating=dynamic, switching="reliability"),
    }


def solve_in_turn(
    studies: Mapping[str, Study],
    *,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> dict[str, Result]:
    """Solve each study from the schedule before it. After a stop, the rest are left out.

    A study that only adds freedom to an earlier one never comes out with a higher objective.
    """
    results: dict[str, Result] = {}
    for number, (label, study) in enumerate(studies.items(), 1):
        if results and stop and stop():
            break

        def report(step: Progress, title: str = f"{label} ({number} of {len(studies)})") -> None:
            if progress:
                progress(replace(step, stage=f"{title}: {step.stage}"))

        earlier = [result for result in results.values() if result.schedule]
        seed = earlier[-1] if earlier and _same_shape(earlier[-1].study, study) else None
        result = scuc_core.solve(study, start=seed, progress=report, stop=stop)
        for other in earlier:
            if other is not seed and _excess(result, other) > _ROUNDING and not (stop and stop()):
                result = scuc_core.solve(study, start=other, progress=report, stop=stop)
            result = _settle(result, other)
        results[label] = result
        for name, other in results.items():
            if _beaten_despite_wear(other, result) and not (stop and stop()):
                again = scuc_core.solve(other.study, start=result, progress=report, stop=stop)
                results[name] = min(other, again, key=_objective)
    return results


def adds_freedom(before: Study, after: Study) -> bool:
    """Whether `after` differs only by allowing switching, or by ratings that are nowhere lower."""
    old, new = before.settings, after.settings
    if before != after.with_settings(rating=old.rating, switching=old.switching):
        return False
    if old.switching not in ("off", new.switching):
        return False
    if old.rating == new.rating:
        return True
    lines = Lines.of(after)
    if old.rating != "static" or (lines.initial_temperature_c > lines.max_temperature_c[:, 0]).any():
        return False
    static = lines.static_mva if new.security == "none" else lines.emergency_mva
    return bool(np.all(lines.dynamic_mva >= static[:, None]))


def _beaten_despite_wear(free: Result, priced: Result) -> bool:
    """Whether a search that pays for operations found a lower objective than one that gets them free."""
    return (
        priced.study.settings.switching in ("counted", "reliability")
        and priced.study.with_settings(switching="free") == free.study
        and _objective(priced) < _objective(free) - _ROUNDING * abs(_objective(priced))
    )


def _objective(result: Result) -> float:
    return np.inf if result.search.objective is None else result.search.objective


def _same_shape(first: Study, second: Study) -> bool:
    def shape(study: Study) -> tuple[Any, ...]:
        return study.hours, *(
            [row.name for row in rows] for rows in (study.buses, study.branches, study.sources)
        )

    return shape(first) == shape(second)


def _excess(result: Result, earlier: Result) -> float:
    """How far the objective lies above that of an earlier schedule which this search could have found."""
    new, old = result.search.objective, earlier.search.objective
    if old is None or new is None or new <= old:
        return 0.0
    could_have = same_objective(earlier, result) and adds_freedom(earlier.study, result.study)
    return (new - old) / max(abs(old), 1.0) if could_have else 0.0


def _settle(result: Result, earlier: Result) -> Result:
    """The result, or the earlier schedule if that is better. A seed can miss when repair has changed it."""
    excess, objective = _excess(result, earlier), earlier.search.objective
    if not excess or objective is None:
        return result
    if excess > _ROUNDING:
        from scuc_core.verify import check  # imports pandapower

        assert earlier.schedule
        same_rating = earlier.study.settings.rating == result.study.settings.rating
        note = Message("info", "The search found nothing better than the schedule of an earlier variant.")
        result = replace(
            earlier,
            study=result.study,
            search=replace(result.search, labels=earlier.search.labels),
            prices=earlier.prices if same_rating else None,
            verdict=check(result.study, earlier.schedule),
            messages=(*earlier.messages, note),
            timings=result.timings,
        )
    bound = gap = None
    if result.search.bound is not None:
        bound = min(result.search.bound, objective)
        lost_load = result.costs["shedding"] + result.costs["contingency_shedding"]
        gap = (objective - bound) / max(abs(objective - lost_load), 1.0)
    return replace(result, search=replace(result.search, objective=objective, bound=bound, gap=gap))
