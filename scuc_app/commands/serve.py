"""`scuc serve` and `scuc prune`."""

import os
from typing import Annotated, Any

import typer

from scuc_app.config import Limits, data_folder
from scuc_app.options import DataDir
from scuc_core.errors import InputError

app = typer.Typer()


def _limit(meaning: str, least: float) -> Any:
    return typer.Option(help=meaning, min=least, metavar="NUMBER", rich_help_panel="Limits on jobs")


@app.command()
def serve(
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. Any but loopback needs the access token.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    data_dir: DataDir = None,
    token: Annotated[
        str | None, typer.Option(envvar="SCUC_TOKEN", help="Ask for this access token, not a generated one.")
    ] = None,
    allow_host: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Another name to answer to. Repeatable.")
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", envvar="SCUC_SCHEDULER", help="Run experiments on this Dask cluster."
        ),
    ] = None,
    workers: Annotated[int, _limit("Solver processes to keep warm.", 1)] = Limits.workers,
    solve_minutes: Annotated[float, _limit("The longest that a solve may run.", 0.01)] = Limits.solve_minutes,
    experiment_minutes: Annotated[
        float, _limit("The longest that a comparison or sweep may run.", 0.01)
    ] = Limits.experiment_minutes,
    memory_gb: Annotated[float, _limit("The most memory that a job may use.", 0.5)] = Limits.memory_gb,
) -> None:
    """Run the dashboard."""
    from scuc_app import server
    from scuc_app.guards import Access
    from scuc_app.jobs.runner import Runner
    from scuc_app.store.store import Store
    from scuc_app.workspace import solve_demo

    if token is not None and not (len(token) >= 8 and token.isascii() and token.replace("-", "").isalnum()):
        raise InputError("--token: use at least 8 letters, digits or hyphens.")
    if scheduler:
        os.environ["SCUC_SCHEDULER"] = scheduler  # for the workers
    with server.listen(host, port) as listener:
        store = Store(data_folder(data_dir))
        runner = Runner(store, Limits(workers, solve_minutes, experiment_minutes, memory_gb))
        server.start_logging(store.folder)

        def add_pages(flask_server: Any) -> None:
            solve_demo(runner)
            from scuc_app.dashboard import create_dashboard

            create_dashboard(flask_server)

        server.serve(listener, runner, Access.of(host, allow_host or [], token), add_pages)


@app.command()
def prune(
    days: Annotated[float, typer.Option(min=0, help="Keep what is newer than this.")] = 30,
    everything: Annotated[
        bool, typer.Option("--everything", help="Also remove shared links, and scenarios that are idle.")
    ] = False,
    data_dir: DataDir = None,
) -> None:
    """Remove old runs from the dashboard's data folder. The server may keep running."""
    from contextlib import closing

    from scuc_app.store.database import FILE_NAME, Database
    from scuc_app.store.prune import prune

    folder = data_folder(data_dir)
    if not (folder / FILE_NAME).is_file():
        raise InputError(f"{folder} holds no SCUC Explorer data. Name the server's folder with --data-dir.")
    with closing(Database(folder)) as database:
        pruned = prune(database, days, everything)
    size = database.path.stat().st_size / 1e6
    print(f"Runs removed: {pruned.runs}. Scenarios removed: {pruned.scenarios}. Stored now: {size:.1f} MB.")
