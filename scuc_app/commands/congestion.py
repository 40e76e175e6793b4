"""scuc congestion."""

from pathlib import Path
from typing import Annotated

import typer

from scuc_app.experiments.command import Scheduler, Workers, conduct, finish, print_table, write_schedules
from scuc_app.options import Json, Out, StudySource, study_command

app = typer.Typer()


@app.command()
@study_command
def congestion(
    source: StudySource,
    outage: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[@HOURS]", help="A unit or branch that is out: G2, or G2@10-18. Repeatable."
        ),
    ] = None,
    plan: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH",
            help="The given schedule: a solve's --out folder, or a table with hour, unit, p_mw and, "
            "optionally, on. By default, the cheapest that ignores the network.",
        ),
    ] = None,
    operation_cost: Annotated[
        float | None, typer.Option(metavar="X", help="Dollars per breaker operation; by default the study's.")
    ] = None,
    price: Annotated[
        float | None,
        typer.Option(
            metavar="DOLLARS", help="Paid per MWh moved; by default each unit's mean incremental cost."
        ),
    ] = None,
    keep_commitment: Annotated[
        bool, typer.Option("--keep-commitment", help="Start and stop no unit that the plan does not.")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Meet an outage by redispatch and switching, and trade cost against breaker operations."""
    from scuc_core import experiments

    study = source.load()
    given = plan / "units.csv" if plan and plan.is_dir() else plan
    report = conduct(
        lambda runner: experiments.congestion(
            study,
            outage or (),
            plan=given,
            operation_cost=operation_cost,
            price=price,
            keep_commitment=keep_commitment,
            runner=runner,
        ),
        f"congestion {source} {outage}",
        out,
        workers,
        scheduler,
    )
    write_schedules(report, out, "operations-")

    def show() -> None:
        print_table(report.table)
        if report.results:
            chosen = report.table.loc[report.table["chosen"], "operations"].iloc[0]
            changes = report.details["changes"]
            moves = changes[changes["operations"] == chosen].set_index("unit")["change_mw"]
            by_unit = moves.clip(lower=0).to_frame("up_mwh").assign(down_mwh=-moves.clip(upper=0))
            print("Each unit's change from the plan, at the chosen point:")
            print_table(by_unit.groupby("unit", sort=False).sum().reset_index())

    finish(report, as_json, show)
