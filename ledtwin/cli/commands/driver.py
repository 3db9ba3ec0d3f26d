"""`driver` and `fit-diode`."""

from pathlib import Path
from typing import Annotated

import typer

import ledtwin
from ledtwin.cli.shared import (
    AsJson,
    ColumnMap,
    DecimalMark,
    LuminaireFile,
    OutFolder,
    Settings,
    SheetName,
    pairs,
    run,
    values,
)

app = typer.Typer()


@app.command(rich_help_panel="Design")
def driver(
    file: LuminaireFile, settings: Settings = None, as_json: AsJson = False, out: OutFolder = None
) -> None:
    """Run the driver's circuit: waveforms, losses and flicker, new and through life."""
    run(lambda: ledtwin.driver(file, values(settings)), as_json, out)


@app.command("fit-diode", rich_help_panel="Lab")
def fit_diode(
    data: Annotated[
        Path, typer.Argument(metavar="DATA", help="A table of voltage_V, current_A [, junction_C].")
    ],
    name: Annotated[str, typer.Option(help="The model's name.")] = "LED",
    junction_C: Annotated[
        float, typer.Option("--junction-temp", metavar="C", help="If the table does not say.")
    ] = 25.0,
    forward_V_per_K: Annotated[
        float | None,
        typer.Option("--volts-per-kelvin", help="The data sheet's coefficient, such as -0.002."),
    ] = None,
    model_out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a library for led.spice.")
    ] = None,
    sheet: SheetName = None,
    decimal: DecimalMark = None,
    columns: ColumnMap = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Fit a SPICE diode model to a data sheet's voltage and current points."""
    run(
        lambda: ledtwin.fit_diode(
            data,
            name=name,
            junction_C=junction_C,
            forward_V_per_K=forward_V_per_K,
            model_out=model_out,
            sheet=sheet,
            decimal=decimal,
            columns=pairs(columns, "--column"),
        ),
        as_json,
        out,
    )
