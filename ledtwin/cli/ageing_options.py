"""The arguments of every command that reads an ageing test."""

from pathlib import Path
from typing import Annotated

import typer

AgeingFile = Annotated[Path, typer.Argument(metavar="DATA", help="Test data, as CSV or Excel.")]
Signal = Annotated[
    str | None,
    typer.Option("--signal", metavar="HEADER", help="The column of readings, or 'colour'."),
]
Scale = Annotated[
    str | None,
    typer.Option(
        "--scale", metavar="NAME", help="fraction, percent or lumens, for flux with no 0 h reading."
    ),
]
