"""The commands. Each module here has a `typer.Typer` named `app`, and imports the library only when run."""
