"""scuc reproduce."""

from __future__ import annotations

import shutil
import textwrap
from typing import TYPE_CHECKING, Annotated

import typer

from scuc_app.experiments.command import Scheduler, Workers, conduct, finish, print_table
from scuc_app.options import Json, Out

if TYPE_CHECKING:
    from scuc_core.experiments import Report

app = typer.Typer()


@app.command()
def reproduce(
    papers: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PAPER]...", help="khodaei, sheikh, nick or cmts; by default all."),
    ] = None,
    large: Annotated[
        bool, typer.Option("--large", help="Add the 118-bus experiments, which take half an hour.")
    ] = False,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="For each search; by default 40, and 300 on 118 buses."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Compute the papers' experiments, and set our figures and findings beside theirs."""
    from scuc_core import experiments

    report = conduct(
        lambda runner: experiments.reproduce(papers or (), large=large, time_limit=time_limit, runner=runner),
        f"reproduce {papers}",
        out,
        workers,
        scheduler,
    )
    finish(report, as_json, lambda: _show(report))


def _show(report: Report) -> None:
    from scuc_core.experiments.papers import PAPERS

    width = min(shutil.get_terminal_size().columns, 110)

    def say(text: str) -> None:
        print(textwrap.fill(text, width, subsequent_indent="    "))

    for trial in report.details["experiments"].itertuples():
        figures, findings = (
            table[(table["paper"] == trial.paper) & (table["experiment"] == trial.experiment)]
            for table in (report.table, report.details["findings"])
        )
        print(f"== {PAPERS[trial.paper].name}. {trial.experiment} ({trial.data} data)")
        say(trial.setup)
        print()
        print_table(figures, ("figure", "unit", "printed", "ours"))
        for reason in filter(None, figures["reason"].unique()):
            say(f"Why they differ: {reason}")
        for caution in filter(None, figures["caution"].unique()):
            say(f"Caution: {caution}")
        for finding in findings.itertuples():
            say(f"{finding.verdict.upper()}: {finding.finding} {finding.evidence}")
        print()
