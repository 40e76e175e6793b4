"""scuc sweep and scuc days."""

from typing import Annotated

import typer

from scuc_app.experiments.command import Scheduler, Workers, conduct, finish, print_table, study_and_weather
from scuc_app.options import Json, Out, StudySource, study_command
from scuc_core.errors import InputError

app = typer.Typer()

_SWEPT = ("status", "total_cost", "saving", "shed_mwh", "switch_operations", "max_temperature_c", "error")
_SEASON = (
    "date",
    "status",
    "total_cost",
    "saving",
    "static_hours_overrated",
    "static_hours_above_limit",
    "error",
)


@app.command()
@study_command
def sweep(
    source: StudySource,
    over: Annotated[
        list[str],
        typer.Option(
            metavar="INPUT=VALUES",
            help="Once or twice: wind (a factor), air-temperature (C added), load (a factor), "
            "breaker-age (a share of rated operations), voll ($/MWh) or tmax (C), with values as 0.5,1,2 "
            "or FIRST:LAST:COUNT. Or 'days' alone: the days of --weather, from --date on.",
        ),
    ],
    against_static: Annotated[
        bool,
        typer.Option(
            "--against-static", help="Also solve each point under static ratings, and give the saving."
        ),
    ] = False,
    days: Annotated[
        int | None, typer.Option(min=1, metavar="COUNT", help="With --over days: how many.")
    ] = None,
    every: Annotated[int, typer.Option(min=1, metavar="N", help="With --over days: take one day in N.")] = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Solve over a range of one or two inputs, or over the days of a weather file."""
    from scuc_core import experiments

    if [text.strip().lower() for text in over] == ["days"]:
        study, weather = study_and_weather(source)
        report = conduct(
            lambda runner: experiments.season(
                study, weather, first=source.date, days=days, every=every, runner=runner
            ),
            f"season {source} {days} {every}",
            out,
            workers,
            scheduler,
        )
        return finish(report, as_json, lambda: print_table(report.table, _SEASON))
    if days is not None or every != 1:
        raise InputError("--days and --every go with --over days.")
    grid, study = _grid(over), source.load()
    report = conduct(
        lambda runner: experiments.sweep(study, grid, against_static=against_static, runner=runner),
        f"sweep {source} {grid}",
        out,
        workers,
        scheduler,
    )
    return finish(report, as_json, lambda: print_table(report.table, (*grid, *_SWEPT)))


@app.command("days")
@study_command
def consecutive(
    source: StudySource,
    days: Annotated[
        int, typer.Option(min=1, metavar="COUNT", help="How many, from --date of any --weather.")
    ] = 7,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Schedule consecutive days, carrying unit state, storage, temperature and breaker wear forward."""
    from scuc_core.experiments import consecutive_days

    study, weather = study_and_weather(source)
    first = None if weather is None and source.load_file else source.date
    report = conduct(
        lambda runner: consecutive_days(study, days, weather=weather, first=first, runner=runner),
        f"days {source}",
        out,
        workers,
        scheduler,
    )
    finish(report, as_json, lambda: print_table(report.table, ("day", "date", *_SWEPT)))


def _grid(over: list[str]) -> dict[str, list[float]]:
    from scuc_core.experiments.inputs import INPUTS, input_named, parse_values

    grid: dict[str, list[float]] = {}
    for text in over:
        given, equals, values = text.partition("=")
        if given.strip().lower() == "days":
            raise InputError("--over days stands alone, with no values; --days and --every choose the days.")
        if (name := input_named(given)) in grid:
            raise InputError(f"--over names {name} twice.")
        grid[name] = parse_values(values if equals else INPUTS[name].example)
    return grid
