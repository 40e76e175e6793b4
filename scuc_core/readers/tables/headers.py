"""What a header means: which quantity, in which unit, at which height."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

_BRACKETS = re.compile(r"[(\uff08]([^()]*)[)\uff09]|\[([^\[\]]*)\]")
_SIGNS = str.maketrans({"°": "deg", "º": "deg", "˚": "deg", "%": "percent", "$": "usd"})


@lru_cache(maxsize=50_000)
def squash(text: str) -> str:
    """Letters and digits alone, without case or accents: 'Wind Speed (m/s)' is 'windspeedms'."""
    text = re.sub("Â(?=[°²])", "", text)  # UTF-8 that was once opened as Windows-1252.
    folded = unicodedata.normalize("NFKD", text.translate(_SIGNS)).translate(_SIGNS).casefold()
    return "".join(filter(str.isalnum, folded))


def split_unit(header: str) -> tuple[str, str]:
    """A header without its last brackets, and what they held."""
    found = list(_BRACKETS.finditer(header[:300]))
    if not found:
        return header, ""
    last = found[-1]
    return (header[: last.start()] + header[last.end() :]).strip(), (last[1] or last[2] or "").strip()


class Measure(NamedTuple):
    """A unit of measure. A value in our own unit is `(value + offset) * factor`."""

    label: str
    spellings: str
    """A pattern for its squashed spellings."""
    factor: float = 1.0
    offset: float = 0.0
    summed: bool = False
    """Whether it is an amount over the row's period, and not a rate."""

    def convert(self, values: np.ndarray, step_hours: float = 1.0) -> np.ndarray:
        return (values + self.offset) * self.factor / (step_hours if self.summed else 1.0)


TEMPERATURE = (
    Measure("°C", "(?:deg|degrees?|grad|o)?(?:c|celsius|centigrade)"),
    Measure("°F", "(?:deg|degrees?|o)?(?:f|fahrenheit)", 5 / 9, -32.0),
    Measure("K", "(?:deg|degrees?)?(?:k|kelvin)", 1.0, -273.15),
)
SPEED = (
    Measure("m/s", "ms1?|mps|msec|mpers|met(?:er|re)s?(?:per)?sec(?:ond)?"),
    Measure("km/h", "kmh1?|kph|kmph|kmhr|kmperh(?:our)?|kilomet(?:er|re)s?perhour", 1 / 3.6),
    Measure("mph", "mph|mih|miles?(?:per)?h(?:our)?", 0.44704),
    Measure("knots", "kn|kn?ts?|knots?|knoten", 1852 / 3600),
    Measure("ft/s", "fts|fps", 0.3048),
)
ANGLE = (
    Measure("degrees", "deg|degn|degrees?|grad|compass|cardinal"),
    Measure("radians", "rad(?:ians?)?", 57.29578),
)
IRRADIANCE = (
    Measure("W/m²", "wm2|wperm2|wsqm|watts?m2"),
    Measure("kW/m²", "kwm2", 1000.0),
    Measure("Wh/m²", "whm2", summed=True),
    Measure("kWh/m²", "kwh(?:r)?m2", 1000.0, summed=True),
    Measure("MJ/m²", "mjm2|mjhr|mjm2hr?", 1e6 / 3600, summed=True),
    Measure("kJ/m²", "kjm2", 1e3 / 3600, summed=True),
    Measure("J/m²", "jm2", 1 / 3600, summed=True),
    Measure("J/cm²", "jcm2", 1e4 / 3600, summed=True),
)
POWER = (Measure("MW", "mw"), Measure("kW", "kw", 1e-3), Measure("GW", "gw", 1e3))
ENERGY = tuple(
    Measure(f"{power.label}h", f"{power.spellings}h", power.factor, summed=True) for power in POWER
)
REACTIVE = (Measure("MVAr", "mvar"), Measure("kVAr", "kvar", 1e-3))
SHARE = (Measure("pu", "pu|perunit|factor|multiplier|share|fraction|cf"), Measure("%", "percent|pct", 0.01))
DURATION = (Measure("h", "h|hrs?|hours?"), Measure("min", "min|minutes?", 1 / 60))
MONEY = (Measure("$", "usd|dollars?"), Measure("k$", "kusd", 1e3))
EVERY_MEASURE = (
    *TEMPERATURE,
    *SPEED,
    *ANGLE,
    *IRRADIANCE,
    *POWER,
    *ENERGY,
    *REACTIVE,
    *SHARE,
    *DURATION,
    *MONEY,
)


def find_measure(text: str, measures: tuple[Measure, ...]) -> Measure | None:
    return next((measure for measure in measures if re.fullmatch(measure.spellings, squash(text))), None)


class Match(NamedTuple):
    """How a header names a quantity."""

    rank: int
    """The place of its spelling among the quantity's; the lowest wins."""
    unit: str
    """As written; empty if the header gives none."""
    height_m: float | None = None


@dataclass(frozen=True)
class Quantity:
    """Something a reader looks for. `key` names it in the options `columns` and `units`."""

    key: str
    spellings: tuple[str, ...] = ()
    """Patterns for squashed headers, the best first."""
    measures: tuple[Measure, ...] = ()

    def __hash__(self) -> int:
        return hash(self.key)

    @property
    def label(self) -> str:
        return self.key.replace("_", " ")

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        names = "|".join(f"({spelling})" for spelling in (re.escape(squash(self.key)), *self.spellings))
        units = "|".join(measure.spellings for measure in self.measures) or "(?!)"
        return re.compile(f"(?:{names})(?:(?:at)?(?P<height>[0-9]{{1,3}})m)?(?:(?:in)?(?P<unit>{units}))?")

    def match(self, header: str) -> Match | None:
        for text, bracketed in ((header, ""), split_unit(header)) if len(header) < 300 else ():
            if found := self._pattern.fullmatch(squash(text)):
                rank = next(place for place, group in enumerate(found.groups()) if group is not None)
                if bracketed and self.measures and not find_measure(bracketed, self.measures):
                    rank += len(self.spellings) + 1  # 'Temperature (dew point)' yields to any other.
                return Match(rank, found["unit"] or bracketed, float(found["height"] or 0) or None)
        return None
