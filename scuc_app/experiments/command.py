"""The flags, progress and output that the experiments' commands share."""

from __future__ import annotations

import hashlib
import shutil
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from scuc_app.options import StudySource
from scuc_app.terminal import interruptible, print_json, progress_line

if TYPE_CHECKING:
    import pandas as pd

    from scuc_core.experiments import Report, Runner
    from scuc_core.readers.tables import WeatherRecord
    from scuc_core.study import Study

_PANEL = "Where it runs"
Workers = Annotated[
    int | None,
    typer.Option(
        min=0,
        metavar="COUNT",
        help="Local processes; by default one per core, up to eight. 0 computes in this one.",
        rich_help_panel=_PANEL,
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        envvar="SCUC_SCHEDULER",
        help="Run on this Dask scheduler's workers.",
        rich_help_panel=_PANEL,
    ),
]


def conduct(
    experiment: Callable[[Runner], Report],
    name: str,
    out: Path | None,
    workers: int | None,
    scheduler: str | None,
) -> Report:
    """Run with progress and Ctrl-C, and write the tables.

    Finished points are kept under `out`. Without it they wait in the user's cache, under `name`, until
    the experiment is complete.
    """
    from platformdirs import user_cache_path

    from scuc_core.experiments import Runner

    unfinished = (
        user_cache_path("scuc-explorer") / "unfinished" / hashlib.sha256(name.encode()).hexdigest()[:16]
    )
    with interruptible() as stop, progress_line() as show:
        runner = Runner(
            workers=workers,
            scheduler=scheduler,
            folder=out / "points" if out else unfinished,
            progress=lambda done, total, words: show(f"{done} of {total} done. {words}"),
            stop=stop,
        )
        report = experiment(runner)
    if out:
        report.save(out)
    elif report.complete:
        shutil.rmtree(unfinished, ignore_errors=True)
    return report


def write_schedules(report: Report, out: Path | None, prefix: str = "") -> None:
    """Each of the report's schedules in a folder of its own, as `scuc solve --out` writes it."""
    if out:
        from scuc_core.export import write_result

        for name, result in report.results.items():
            write_result(result, out / f"{prefix}{name.replace(' ', '-')}")


def finish(report: Report, as_json: bool, show: Callable[[], None]) -> None:
    """Print the report. The exit status is 1 if it was stopped, a point failed, or nothing has a schedule."""
    if as_json:
        tables = {name: table.to_dict("records") for name, table in report.tables.items()}
        print_json(
            {
                "headline": report.headline,
                "warnings": report.warnings,
                "notes": report.notes,
                "complete": report.complete,
                **tables,
            }
        )
    else:
        print(f"{report.headline}\n")
        show()
        for warning in report.warnings:
            print(f"Warning: {warning}")
        for note in report.notes:
            print(note)
    if not report.complete:
        print("It is not complete. Run the same command again to compute only the rest.", file=sys.stderr)
    if not report.complete or report.table.empty or report.table.filter(["total_cost"]).count().eq(0).any():
        raise typer.Exit(1)


def print_table(table: pd.DataFrame, columns: Sequence[str] | None = None) -> None:
    """Those of the columns that hold anything, followed by a blank line."""
    cells = table.filter(columns or table.columns).map(_cell)
    cells = cells.loc[:, (cells != "").any()]
    if not cells.empty:
        print(f"{cells.to_string(index=False)}\n")


def study_and_weather(source: StudySource) -> tuple[Study, WeatherRecord | None]:
    """For a run of days: the study without its --weather, and the whole of that file."""
    if not source.weather:
        return replace(source, date=source.date if source.load_file else None).load(), None
    from scuc_core.readers.tables import parse_options, read_weather

    others = source.load_file or source.breakers or source.units
    study = (source if others else replace(source, weather=None, date=None, read=None)).load()
    return study, read_weather(source.weather, **parse_options(source.read or []))


def _cell(value: Any) -> str:
    if not isinstance(value, float):
        return "".join(filter(str.isprintable, str(value)))
    if value != value:
        return ""
    if abs(value) >= 100:
        return f"{value:,.{0 if abs(value) >= 10_000 else 2}f}".removesuffix(".00")
    return f"{round(value, 4) + 0.0:.5g}"
