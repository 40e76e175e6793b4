"""`scuc compare`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from scuc_app.options import Json, Out, StudySource, study_command
from scuc_app.terminal import interruptible, print_json, progress_line

if TYPE_CHECKING:
    from scuc_core.experiments.comparison import Comparison

app = typer.Typer()


@app.command()
@study_command
def compare(
    source: StudySource,
    variants: Annotated[
        Literal["ladder", "rating"],
        typer.Option(help="All four variants, or only static against dynamic rating."),
    ] = "ladder",
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write one self-contained HTML report.")
    ] = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Compare static and dynamic rating, with and without switching and wear."""
    from scuc_core import experiments

    study = source.load()
    for folder in filter(None, (out, report and report.parent)):
        folder.mkdir(parents=True, exist_ok=True)  # a bad folder is better found before the solves
    with interruptible() as stop, progress_line() as show:
        comparison = experiments.compare(study, variants, progress=show, stop=stop)
    if as_json:
        print_json(comparison.summary)
        for warning in comparison.warnings:
            print(f"Warning: {warning}", file=sys.stderr)
    else:
        print(_text(comparison))
    if report:
        from scuc_app.teaching.report import html_report

        report.write_text(html_report(comparison), encoding="utf-8")
        print(f"Written to {report}", file=sys.stderr)
    if out:
        from scuc_core.export import write_result

        for label, result in comparison.results.items():
            write_result(result, out / label.lower().replace(" ", "-"))
        print(f"Written to {out}", file=sys.stderr)
    if any(result.schedule is None for result in comparison.results.values()):
        raise typer.Exit(1)


def _text(comparison: "Comparison") -> str:
    import textwrap

    from scuc_app.teaching import tables

    def prose(text: str) -> str:
        return textwrap.fill(text, 100)

    costs, outcomes = tables.costs(comparison), tables.outcomes(comparison)
    blocks = [
        prose(" ".join([comparison.headline, *comparison.remarks])),
        *(prose(f"Warning: {warning}") for warning in comparison.warnings),
        tables.as_text(tables.Table(["", *costs.head[1:]], costs.rows + outcomes.rows)),
    ]
    if comparison.steps:
        blocks += [tables.as_text(tables.savings(comparison)), prose(tables.savings_note(comparison))]
    return "\n\n".join(blocks)
