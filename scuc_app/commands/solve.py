"""`scuc cases`, `scuc solve` and `scuc export`."""

import shutil
import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scuc_app.options import Json, Out, StudySource, study_command
from scuc_app.terminal import interruptible, print_json, progress_line
from scuc_core.errors import InputError

if TYPE_CHECKING:
    from scuc_core.results.result import Result
    from scuc_core.study import Study

app = typer.Typer()

_STATUS = {
    "optimal": "optimal within the gap",
    "feasible": "feasible, not proven optimal",
    "no_solution": "no schedule was found in the time",
    "infeasible": "no schedule exists",
}
_FIGURES = (
    ("total_cost", "Total cost", "${:,.2f}"),
    ("operating_cost", "Operating cost", "${:,.2f}"),
    ("objective", "Linear model's objective", "${:,.2f}"),
    ("bound", "Its lower bound", "${:,.2f}"),
    ("gap", "Gap", "{:.3%}"),
    ("repair_cost", "Cost of the AC repair", "${:,.2f}"),
    ("shed_mwh", "Load shed", "{:,.3f} MWh"),
    ("eens_mwh", "Expected energy not served", "{:,.3f} MWh"),
    ("switch_operations", "Breaker operations", "{:,.0f}"),
    ("max_temperature_c", "Hottest conductor", "{:.1f} C"),
    ("seconds", "Time", "{:.1f} s"),
)


@app.command()
def cases() -> None:
    """List the bundled studies."""
    from scuc_core.readers.load import bundled_cases

    for name, description in bundled_cases().items():
        print(
            textwrap.fill(description, 100, initial_indent=f"{name:10}", subsequent_indent=" " * 10) or name
        )


@app.command()
@study_command
def solve(source: StudySource, out: Out = None, as_json: Json = False) -> None:
    """Solve a study. Ctrl-C stops the search and keeps the best schedule so far."""
    import scuc_core

    study = source.load()
    if out:
        out.mkdir(parents=True, exist_ok=True)  # a bad folder is better found before the solve
    with interruptible() as stop, progress_line() as show:
        result = scuc_core.solve(study, progress=show, stop=stop)
    if as_json:
        print_json(result.summary)
        for remark in _remarks(result):
            print(remark, file=sys.stderr)
    else:
        print("\n".join([*_figures(result), "", *_remarks(result)]))
    if out:
        from scuc_core.export import write_result

        write_result(result, out)
        print(f"Written to {out}", file=sys.stderr)
    if result.schedule is None:
        raise typer.Exit(1)


@app.command()
@study_command
def export(
    source: StudySource, file: Annotated[Path, typer.Argument(metavar="FILE", help="The file to write.")]
) -> None:
    """Write a study, with the flags applied, as one editable, self-contained file."""
    if file.suffix.lower() in (".m", ".mat", ".xlsx", ".csv"):
        raise InputError(f"{file}: a study file is JSON. Give it a name that ends in .json.")
    _save_whole(source.load(), file)
    print(f"Written to {file}", file=sys.stderr)


def _save_whole(study: "Study", file: Path) -> None:
    """FILE may be the study's only copy, so it is replaced only by a complete file."""
    if not file.is_file():
        study.save(file)
        return
    target = file.resolve()
    partial = target.with_name(f".{target.name}.partial")
    try:
        study.save(partial)
        shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}. The file is as it was.") from None
    finally:
        partial.unlink(missing_ok=True)


def _figures(result: "Result") -> list[str]:
    summary = result.summary
    settings = ", ".join(f"{name} {summary[name]}" for name in ("network", "rating", "switching", "security"))
    rows = [
        f"  {label:28}{form.format(summary[key]):>16}"
        for key, label, form in _FIGURES
        if summary[key] is not None
    ]
    return [f"{result.study.name} ({settings}): {_STATUS[summary['status']]}", *rows]


def _remarks(result: "Result") -> list[str]:
    verdict = result.verdict
    messages = dict.fromkeys((*(verdict.messages if verdict else ()), *result.messages))
    labels = {"info": "Note", "warning": "Warning", "error": "Problem"}
    return [*([verdict.headline] if verdict else []), *(f"{labels[m.level]}: {m.text}" for m in messages)]
