"""The options that say where long work runs."""

from typing import Annotated

import typer

Workers = Annotated[int, typer.Option(metavar="N", help="Processes on this machine.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, as tcp://HOST:8786.")
]
