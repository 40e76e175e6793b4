"""Small studies for the teaching tests."""

from functools import cache

import scuc_core
from scuc_core.experiments import load_lessons
from scuc_core.experiments.lessons.files import BUNDLED
from scuc_core.readers.tables import with_hours

LESSONS, PROBLEMS = load_lessons()


@cache
def answer(name):
    return LESSONS[name].run()


def lesson_study(name, **settings):
    return scuc_core.load(BUNDLED / f"{name}.json").with_settings(**settings)


def windy_triangle(**settings):
    """The lessons' triangle in a light wind: both switching and dynamic rating save money."""
    day = {"air_temperature_c": 25, "wind_speed_m_s": 0.7, "wind_direction_deg": 90, "irradiance_w_m2": 300}
    study = lesson_study("triangle", **settings)
    branches = [b.replace(rating_mva=130) if b.name == "A-C" else b for b in study.branches]
    study = study.replace(branches=branches, weather=[{key: [value] * 24 for key, value in day.items()}])
    return study.with_breaker("B-C", repair_cost=1000)


@cache
def six_bus(network):
    """Two solved hours of a meshed system, with temperatures."""
    study = with_hours(scuc_core.load("six-bus"), 2)
    return scuc_core.solve(study, network=network, rating="static", switching="off", security="none")
