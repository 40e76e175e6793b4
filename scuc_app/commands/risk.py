"""scuc risk."""

from pathlib import Path
from typing import Annotated

import typer

from scuc_app.experiments.command import Scheduler, Workers, conduct, finish, print_table, write_schedules
from scuc_app.options import Json, Out, StudySource, study_command
from scuc_core.errors import InputError

app = typer.Typer()

_SHOWN = (
    "schedule",
    "total_cost",
    "extra_cost",
    "overheat_chance",
    "contingency_chance",
    "p95_max_temperature_c",
    "error",
)


def _error(meaning: str, metavar: str) -> typer.models.OptionInfo:
    return typer.Option(
        help=meaning, metavar=metavar, rich_help_panel="Forecast errors (standard deviations)"
    )


@app.command()
@study_command
def risk(
    source: StudySource,
    quantile: Annotated[
        list[float] | None,
        typer.Option(
            metavar="FRACTION", help="Also schedule on this cautious quantile; 0.95 by default. Repeatable."
        ),
    ] = None,
    samples: Annotated[int, typer.Option(metavar="COUNT", help="Days of weather to replay.")] = 500,
    air_error: Annotated[float | None, _error("Air temperature; 1.5 by default.", "C")] = None,
    wind_error: Annotated[float | None, _error("The logarithm of wind speed; 0.3.", "SHARE")] = None,
    direction_error: Annotated[float | None, _error("Wind direction; 25.", "DEGREES")] = None,
    sun_error: Annotated[float | None, _error("Irradiance; 0.2.", "SHARE")] = None,
    correlation_hours: Annotated[float | None, _error("How long an error lasts; 4.", "HOURS")] = None,
    seed: Annotated[int | None, _error("The same seed gives the same errors; 0.", "NUMBER")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Replay a schedule against forecast errors, and price a cautious one.

    STUDY may also be the --out folder of a solve.
    """
    from scuc_core import Result, Study
    from scuc_core.experiments import ForecastErrors, forecast_risk

    given = {
        "air_temperature_c": air_error,
        "wind_speed_share": wind_error,
        "wind_direction_deg": direction_error,
        "irradiance_share": sun_error,
        "correlation_hours": correlation_hours,
        "seed": seed,
    }
    errors = ForecastErrors.parse({name: value for name, value in given.items() if value is not None})
    subject: Study | Result
    if (Path(source.study) / "summary.json").is_file():
        from scuc_core.export import read_result

        if source != StudySource(source.study):
            raise InputError(f"{source.study} is a solved schedule, so flags cannot change its study.")
        subject = read_result(source.study)
    else:
        subject = source.load()
    report = conduct(
        lambda runner: forecast_risk(
            subject, quantiles=quantile or [0.95], samples=samples, errors=errors, runner=runner
        ),
        f"risk {source}",
        out,
        workers,
        scheduler,
    )
    write_schedules(report, out)
    finish(report, as_json, lambda: print_table(report.table, _SHOWN))
