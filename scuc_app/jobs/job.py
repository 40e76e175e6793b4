"""A job as pages see it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from scuc_app.store.codec import Part
from scuc_app.store.content import Content, Outputs

if TYPE_CHECKING:
    from scuc_app.store.scenarios import Scenario
    from scuc_core.results.result import Result
    from scuc_core.study import Study

State = Literal["queued", "running", "done", "stopped", "failed", "interrupted"]

_LONGEST_HISTORY = 400


@dataclass(frozen=True)
class JobProgress:
    """The latest that a job has reported."""

    stage: str = ""
    seconds: float = 0.0
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    fraction: float | None = None
    """How much of the work is done, where that is known."""
    history: tuple[tuple[float, float | None, float | None], ...] = ()
    """Seconds, objective and bound, whenever one of the two moved."""

    def then(self, step: JobProgress) -> JobProgress:
        """The next step, with the history carried on."""
        history, figures = self.history, (step.objective, step.bound)
        if figures != (None, None) and (not history or history[-1][1:] != figures):
            kept = history[::2] if len(history) >= _LONGEST_HISTORY else history
            history = (*kept, (step.seconds, *figures))
        return replace(step, history=history)

    def to_json(self) -> str:
        """As it is stored."""
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> JobProgress:
        """The inverse of `to_json`."""
        data = json.loads(text)
        return cls(**{**data, "history": tuple(map(tuple, data["history"]))})


@dataclass(frozen=True)
class Job:
    """A job as it was when read."""

    id: str
    kind: str
    title: str
    scenario_id: str
    study_hash: str
    params: dict[str, Any]
    created: float
    state: State
    message: str
    """Why it failed or ended early."""
    seconds: float
    reused: bool
    """Whether its outputs come from an earlier job with the same inputs."""
    progress: JobProgress
    output_id: str | None
    """Changes whenever the outputs do. None while there are none."""
    _content: Content = field(repr=False, compare=False)
    position: int | None = None
    """Its place in the queue, from 1."""
    stopping: bool = False
    _unsaved: Mapping[str, Part] = field(default_factory=dict, repr=False, compare=False)

    @property
    def active(self) -> bool:
        """Whether it is waiting or running."""
        return self.state in ("queued", "running")

    @property
    def study(self) -> Study:
        """The inputs that it was given."""
        return self._content.study(self.study_hash)

    @cached_property
    def outputs(self) -> Mapping[str, Any]:
        """What the task returned or, until then, what it last published."""
        return Outputs(self._content, self.output_id, self._unsaved) if self.output_id else {}

    @property
    def result(self) -> Result | None:
        """A solve's result. While it runs, this is the best schedule so far, unrepaired and unchecked."""
        return self.outputs.get("result")

    def matches(self, scenario: Scenario) -> bool:
        """Whether the scenario's inputs are the ones that this job was given."""
        return self.study_hash == scenario.study_hash
