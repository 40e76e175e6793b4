"""What was assumed where the study is silent, and settings that could have no effect."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from scuc_core.explain import words
from scuc_core.results.result import Result
from scuc_core.results.verdict import Message
from scuc_core.study import Study
from scuc_core.study.hourly import station


def explain_assumptions(result: Result) -> Iterator[Message]:
    """Warnings and remarks that follow from the study alone."""
    yield from _security(result.study)
    if result.study.settings.network != "none":
        yield from _switching(result)
        yield from _ratings(result)
        yield from _weather(result)


def _security(study: Study) -> Iterator[Message]:
    if study.settings.security == "listed" and not study.contingencies:
        yield Message(
            "warning", "Security is 'listed', but the study lists no contingency, so none is covered."
        )
    if study.settings.security == "none" and (names := [f"'{c.name}'" for c in study.contingencies]):
        text = f"Security is 'none', so the schedule need not survive {words.listing(names)}."
        yield Message("info", text)


def _switching(result: Result) -> Iterator[Message]:
    study, settings = result.study, result.study.settings
    if settings.switching == "off":
        if settings.corrective_switching:
            yield Message("warning", "Corrective switching has no effect while switching is 'off'.")
        return
    spent = [b.branch for b in study.breakers if b.switchable and b.operations >= b.rated_operations]
    if spent:
        text = (
            f"the {words.named('breaker of', 'breakers of', spent)} cannot switch: no rated operation is left"
        )
        yield Message("warning", words.sentence(text), element=spent[0])
    elif not len(result._grid.switchable):
        text = f"Switching is '{settings.switching}', but no line in service is switchable."
        yield Message("warning", text)


def _ratings(result: Result) -> Iterator[Message]:
    study, lines = result.study, result._lines
    unlimited = [
        b for b, mva in zip(study.branches, lines.static_mva, strict=True) if b.in_service and np.isinf(mva)
    ]
    if ignored := [branch for branch in unlimited if branch.conductor and branch.kind == "line"]:
        text = f"Without base_kv, the conductor sets no limit on {words.named_branches(ignored)}."
        yield Message("warning", text, element=ignored[0].name)
    elif unlimited:
        state = words.agree(unlimited, "has no rating, so it is", "have no rating, so they are")
        yield Message("info", words.sentence(f"{words.named_branches(unlimited)} {state} unlimited"))
    if study.settings.rating != "static" and not len(lines.rows):
        text = "No overhead line has a rating or a conductor, so the weather sets no limit."
        yield Message("warning", text)


def _weather(result: Result) -> Iterator[Message]:
    study, lines = result.study, result._lines
    if not len(lines.rows):
        return
    heated = [study.branches[row] for row in lines.rows]
    none = lines.ampacity_mva == 0
    if rated_zero := [heated[row] for row in np.flatnonzero(none.any(axis=1))]:
        hours = np.flatnonzero(none.any(axis=0))
        text = (
            f"{words.hours(hours)}: air and sun alone take {words.named_branches(rated_zero)} past "
            f"{words.agree(rated_zero, 'its', 'their')} temperature limit, so the dynamic rating is 0 A"
        )
        yield Message("warning", words.sentence(text), int(hours[0]) + 1, rated_zero[0].name)
    if hot := [line for line in heated if (line.initial_temperature_c or 0.0) > line.max_temperature_c]:
        text = f"initial_temperature_c is above max_temperature_c on {words.named_branches(hot)}"
        yield Message("warning", f"The day starts too hot: {text}.", 1, hot[0].name)

    if scaled := [line for line in heated if not line.conductor]:
        text = (
            f"No conductor is named for {words.named_branches(scaled)}. The catalogue's nearest stands in, "
            "scaled so that its rating in the weather behind static ratings equals the line's."
        )
        yield Message("info", text)
    if unaimed := [line for line in heated if line.azimuth_deg is None]:
        angle = study.settings.assumed_wind_angle_deg
        text = f"No azimuth is given for {words.named_branches(unaimed)}, so wind is taken to cross"
        yield Message("info", f"{text} at {angle:g} degrees{', which cools most' * (angle == 90)}.")
    for name in dict.fromkeys(station(study, line.station).name for line in heated):
        weather = station(study, name)
        winds = enumerate(zip(weather.wind_direction_deg, weather.wind_speed_m_s, strict=True))
        if unknown := [hour for hour, (direction, speed) in winds if direction is None and speed > 0]:
            text = (
                f"Station '{name}' has no wind direction in {words.hours(unknown)}, so wind is taken to blow"
            )
            yield Message("info", f"{text} along each line, which cools least.", element=name)
