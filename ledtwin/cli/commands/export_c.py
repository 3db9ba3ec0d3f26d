"""`export-c`."""

from pathlib import Path
from typing import Annotated

import typer

import ledtwin
from ledtwin.cli.shared import AsJson, LuminaireFile, Settings, run, values

app = typer.Typer()


@app.command("export-c", rich_help_panel="Board")
def export_c(
    file: LuminaireFile,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the C and the report go.")],
    with_ambient: Annotated[
        bool, typer.Option("--with-ambient", help="The air's temperature is measured too.")
    ] = False,
    check: Annotated[
        bool, typer.Option(help="Compile the C and compare it with the twin over 20 years.")
    ] = True,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Write integer C that tracks junction temperature and life spent on a microcontroller."""
    run(
        lambda: ledtwin.export_c(file, values(settings), with_ambient=with_ambient, check=check),
        as_json,
        out,
    )
