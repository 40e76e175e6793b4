"""The STUDY argument and the flags that commands share."""

from __future__ import annotations

import functools
import inspect
import json
import sys
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_type_hints

import typer

from scuc_core.errors import InputError

if TYPE_CHECKING:
    from scuc_core.study import Study

Json = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Write the results into this folder.")]
DataDir = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        envvar="SCUC_DATA_DIR",
        help="Where scenarios and results are kept. The default is your user data folder.",
    ),
]

_SETTINGS = ("network", "rating", "switching", "security", "method", "cost_segments", "gap", "time_limit")


def _flag(meaning: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=meaning, metavar=metavar, rich_help_panel="Changes to the study")


@dataclass(frozen=True)
class StudySource:
    """A study as the command line names it. Each field is an argument or a flag."""

    study: Annotated[
        str,
        typer.Argument(
            metavar="STUDY",
            help="A bundled name (see 'scuc cases'), or a study, MATPOWER, pandapower or PGLib-UC file.",
        ),
    ]
    network: Annotated[Literal["dc", "ac", "none"] | None, _flag("The network model.")] = None
    rating: Annotated[Literal["static", "ampacity", "thermal"] | None, _flag("How lines are rated.")] = None
    switching: Annotated[
        Literal["off", "free", "counted", "reliability"] | None,
        _flag("Whether lines may open, and what an operation costs."),
    ] = None
    switchable: Annotated[str | None, _flag("'all', or branch names with commas.", "NAMES")] = None
    security: Annotated[Literal["none", "listed", "n-1"] | None, _flag("Contingencies to survive.")] = None
    method: Annotated[Literal["auto", "direct", "benders"] | None, _flag("How to solve.")] = None
    cost_segments: Annotated[int | None, _flag("Chords for each quadratic cost curve.", "COUNT")] = None
    gap: Annotated[float | None, _flag("Stop within this fraction of the optimum.", "FRACTION")] = None
    time_limit: Annotated[float | None, _flag("Stop searching after this long.", "SECONDS")] = None
    weather: Annotated[list[Path] | None, _flag("Take the weather from this file. Repeatable.", "FILE")] = (
        None
    )
    date: Annotated[str | None, _flag("The day to take; otherwise the first whole one.", "YYYY-MM-DD")] = None
    breakers: Annotated[Path | None, _flag("Take breaker histories from this file.", "FILE")] = None
    load_file: Annotated[Path | None, _flag("Take the hourly load from this file.", "FILE", "--load")] = None
    units: Annotated[Path | None, _flag("Take unit data from this file.", "FILE")] = None
    read: Annotated[
        list[str] | None,
        _flag("Settle how a table is read, such as date_order=dmy. Repeatable.", "NAME=VALUE"),
    ] = None
    no_repair: Annotated[bool, _flag("Keep the linear model's dispatch.", None, "--no-repair")] = False
    assignments: Annotated[
        list[str] | None, _flag("Any other setting, such as voll=5000. Repeatable.", "NAME=VALUE", "--set")
    ] = None

    def load(self) -> Study:
        """Read the study and apply the flags."""
        from scuc_core.readers.load import load

        settings = dict(map(_assignment, self.assignments or ()))
        settings |= {name: getattr(self, name) for name in _SETTINGS if getattr(self, name) is not None}
        if self.no_repair:
            settings["repair"] = False
        switchable = settings.pop("switchable", None) if self.switchable is None else self.switchable
        return self._with_files(load(self.study)).with_settings(switchable, **settings)

    def _with_files(self, study: Study) -> Study:
        if not any((self.weather, self.date, self.breakers, self.load_file, self.units, self.read)):
            return study
        from scuc_core.readers.tables import apply_files, parse_options

        applied = apply_files(
            study,
            weather=self.weather or [],
            date=self.date,
            breakers=self.breakers,
            load=self.load_file,
            units=self.units,
            options=parse_options(self.read or []),
        )
        for note in applied.notes:
            print(f"Note: {note}", file=sys.stderr)
        return applied.study


def study_command(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's first parameter, a `StudySource`, by STUDY and the flags that change a study."""
    shared = inspect.signature(StudySource).parameters.values()
    own = list(inspect.signature(command).parameters.values())[1:]
    hints = get_type_hints(StudySource, include_extras=True) | get_type_hints(command, include_extras=True)

    @functools.wraps(command)
    def run(**values: Any) -> None:
        command(
            StudySource(**{field.name: values.pop(field.name) for field in fields(StudySource)}), **values
        )

    parameters = [p.replace(kind=p.KEYWORD_ONLY, annotation=hints[p.name]) for p in (*shared, *own)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _assignment(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {text}: write NAME=VALUE, such as voll=5000.")
    name = name.strip().replace("-", "_")
    if name == "switchable":
        return name, value
    try:
        return name, json.loads(value)
    except ValueError:
        return name, value.strip()
