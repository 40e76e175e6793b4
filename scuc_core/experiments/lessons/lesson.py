"""What a lesson states, and its answer once it has been run."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from scuc_core.errors import InputError
from scuc_core.experiments.compare import solve_in_turn
from scuc_core.experiments.comparison import Comparison
from scuc_core.experiments.lessons.formulas import Scope
from scuc_core.experiments.trip import Trip, trip
from scuc_core.results.result import Result
from scuc_core.study import Contingency, Outage, Study
from scuc_core.study.base import Name, NonNegative, Part, suggestion

FORMAT_VERSION = 1
Key = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$", max_length=60)]
Text = Annotated[str, Field(min_length=1, max_length=5000)]
Formula = Annotated[str, Field(min_length=1, max_length=500)]
ByName = dict[Name, dict[str, Any]]
Chart = Literal["network", "commitment", "dispatch", "switching", "temperature", "current", "price"]


class Changes(Part):
    """Edits to the lesson's study."""

    settings: dict[str, Any] = Field(default_factory=dict)
    weather: dict[str, float | list[float]] = Field(default_factory=dict)
    """For every station: one value for the whole day, or one for each hour."""
    load_factor: NonNegative = 1.0
    units: ByName = Field(default_factory=dict)
    renewables: ByName = Field(default_factory=dict)
    storage: ByName = Field(default_factory=dict)
    branches: ByName = Field(default_factory=dict)
    breakers: ByName = Field(default_factory=dict)
    outages: tuple[Outage, ...] | None = None
    contingencies: tuple[Contingency, ...] | None = None

    def apply(self, study: Study) -> Study:
        """The study with these edits."""
        data = study.model_dump()
        for table in ("units", "renewables", "storage", "branches"):
            rows = {row["name"]: row for row in data[table]}
            for name, fields in getattr(self, table).items():
                if name not in rows:
                    raise InputError(f"{table}: there is no '{name}'.{suggestion(name, rows)}")
                rows[name].update(fields)
        if self.weather and not study.weather:
            raise InputError(f"weather: study '{study.name}' has no weather to change")
        for station in data["weather"]:
            station |= {k: v if isinstance(v, list) else [v] * study.hours for k, v in self.weather.items()}
            if self.weather:
                station["source"] = f"Synthetic: changed for a lesson. Before that: {station['source']}"[
                    :2000
                ]
        for load in data["loads"]:
            load |= {key: load[key] * self.load_factor for key in ("p_mw", "q_mvar")}
        data |= {
            key: rows for key in ("outages", "contingencies") if (rows := getattr(self, key)) is not None
        }
        study = Study.parse(data)
        for branch, fields in self.breakers.items():
            study = study.with_breaker(branch, **{k: v for k, v in fields.items() if k != "branch"})
        return study.with_settings(**self.settings)


class Run(Changes):
    """One solve of the lesson."""

    label: Name


class Passage(Part):
    """A choice or a paragraph, with the condition under which it is right, or is shown."""

    text: Text
    when: Formula = "1"


class Fault(Part):
    """A line to trip in one of the runs."""

    run: Key
    branch: Name
    hour: int = Field(ge=1)


@dataclass(frozen=True, eq=False)
class Answer:
    """What a lesson's runs show."""

    right: int
    """The index of the choice that came true."""
    paragraphs: tuple[str, ...]
    figures: dict[str, float]
    comparison: Comparison
    trip: Trip | None


class Lesson(Part):
    """A lesson file, with its study loaded."""

    format_version: int = FORMAT_VERSION
    title: Name
    order: int = 1000
    """Lessons are listed by this, then by title."""
    background: Text
    question: Text
    study: Study
    changes: Changes = Changes()
    """Applied to every run, before its own."""
    runs: dict[Key, Run] = Field(min_length=1, max_length=6)
    trip: Fault | None = None
    figures: dict[Key, Formula] = Field(default_factory=dict, max_length=100)
    choices: tuple[Passage, ...] = Field(min_length=2, max_length=10)
    """The first whose `when` holds is the right one."""
    explanation: tuple[Passage, ...] = Field(min_length=1, max_length=30)
    charts: tuple[Chart, ...] = ()
    line: Name | None = None
    """The line that the `temperature` and `current` charts show. Empty: the most loaded."""
    hour: int | None = Field(default=None, ge=1)
    """Where the hour cursor goes when the answer is shown."""

    def studies(self) -> dict[str, Study]:
        """Each run's study, by its label."""
        shared = _within("changes", self.changes.apply, self.study)
        return {run.label: _within(f"runs.{key}", run.apply, shared) for key, run in self.runs.items()}

    def run(self) -> Answer:
        """Solve the runs and read the answer from them."""
        return self.answer(solve_in_turn(self.studies()))

    def answer(self, results: Mapping[str, Result]) -> Answer:
        """Read the answer from the results of `studies`, by label."""
        for run in self.runs.values():
            if run.label not in results or results[run.label].schedule is None:
                raise InputError(f"The run “{run.label}” has no schedule, so the lesson has no answer.")
        by_key = {key: results[run.label] for key, run in self.runs.items()}
        fault = trip(by_key[self.trip.run], self.trip.branch, self.trip.hour) if self.trip else None
        scope = Scope(self.runs, fault is not None, by_key, fault)
        holds, paragraphs = self._read(scope)
        if not any(holds):
            raise InputError(
                "choices: none is right for these runs; leave `when` out of one, to catch the rest"
            )
        return Answer(holds.index(True), paragraphs, scope.figures, Comparison(results), fault)

    def _read(self, scope: Scope) -> tuple[list[bool], tuple[str, ...]]:
        for name, formula in self.figures.items():
            scope.figures[name] = _within(f"figures.{name}", scope.number, formula)
        holds = [
            bool(_within(f"choices entry {number}, when", scope.number, choice.when))
            for number, choice in enumerate(self.choices, 1)
        ]
        paragraphs = []
        for number, passage in enumerate(self.explanation, 1):
            text = _within(f"explanation entry {number}, text", scope.fill, passage.text)
            if _within(f"explanation entry {number}, when", scope.number, passage.when):
                paragraphs.append(text)
        return holds, tuple(paragraphs)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.studies()) < len(self.runs):
            raise ValueError("runs: two have the same label")
        branches = [branch.name for branch in self.study.branches]
        for place, name in (("line", self.line), ("trip.branch", self.trip and self.trip.branch)):
            if name and name not in branches:
                raise ValueError(f"{place}: there is no branch '{name}'.{suggestion(name, branches)}")
        if self.trip and self.trip.run not in self.runs:
            raise ValueError(
                f"trip.run: there is no run '{self.trip.run}'.{suggestion(self.trip.run, self.runs)}"
            )
        for place, hour in (("hour", self.hour), ("trip.hour", self.trip and self.trip.hour)):
            if hour and hour > self.study.hours:
                raise ValueError(f"{place} is {hour}, but the study has {self.study.hours} hours")
        self._read(Scope(self.runs, self.trip is not None))
        return self


def _within(place: str, function: Callable[[Any], Any], argument: Any) -> Any:
    try:
        return function(argument)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
