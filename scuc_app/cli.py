"""The `scuc` command."""

from __future__ import annotations

import io
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from scuc_app import commands
from scuc_core.errors import InputError

BAD_INPUT = 2

_FIRST_IN_HELP = ("serve", "solve", "verify")


def _print_version(wanted: bool) -> None:
    if wanted:
        from scuc_app.config import release

        print(f"SCUC Explorer {release()}")
        raise typer.Exit


def build() -> typer.Typer:
    """The command, with every module of `scuc_app.commands` in it."""
    app = typer.Typer(name="scuc", no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def scuc(
        version: Annotated[
            bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the release.")
        ] = False,
    ) -> None:
        """Schedule a power system's next day, with line switching, dynamic ratings and breaker wear."""

    found = (module.name for module in pkgutil.iter_modules(commands.__path__))
    for name in dict.fromkeys((*_FIRST_IN_HELP, *found)):
        app.add_typer(import_module(f"{commands.__name__}.{name}").app)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line. Always ends in `SystemExit`."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console cannot show every name
    try:
        build()(arguments, prog_name="scuc")
    except (InputError, OSError) as error:
        cause = str(error)
        if isinstance(error, OSError) and error.strerror:
            cause = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
        print(f"Error: {cause}", file=sys.stderr)
        sys.exit(BAD_INPUT)
