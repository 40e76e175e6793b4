"""scuc verify."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scuc_app.terminal import print_json

if TYPE_CHECKING:
    from scuc_core.results.verdict import Verdict

app = typer.Typer()


@app.command()
def verify(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `scuc solve --out` wrote.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the verdict as JSON.")] = False,
) -> None:
    """Check a written result again, from its files alone."""
    from scuc_core.export import verify_folder

    verdict = verify_folder(folder)
    if as_json:
        margins = [asdict(margin) | {"passed": margin.passed} for margin in verdict.margins]
        print_json({"verified": verdict.passed, **asdict(verdict), "margins": margins})
    else:
        _show(verdict)
    raise typer.Exit(0 if verdict.passed else 1)


def _show(verdict: Verdict) -> None:
    from rich.console import Console
    from rich.table import Table

    console = Console(markup=False, highlight=False, emoji=False)
    console.print(verdict.headline, style="bold green" if verdict.passed else "bold red", soft_wrap=True)
    for message in verdict.messages:
        if message.text not in verdict.headline:
            style = {"error": "red", "warning": "yellow"}.get(message.level)
            console.print(f"{message.level.capitalize()}: {message.text}", style=style, soft_wrap=True)
    table = Table("Check", "", "Worst margin", "Where", "Hour", "State", box=None, pad_edge=False)
    for margin in verdict.margins:
        # A rule that simply holds or not has no size, and no worst place while it holds.
        shown = bool(margin.unit) or not margin.passed
        size = f"{round(margin.margin, 4) + 0.0:,.6g} {margin.unit}" if margin.unit else ""
        place = [str(part or "") * shown for part in (margin.element, margin.hour, margin.state)]
        table.add_row(
            margin.kind,
            "ok" if margin.passed else "FAILED",
            size,
            *place,
            style=None if margin.passed else "red",
        )
    console.print()
    console.print(table)
