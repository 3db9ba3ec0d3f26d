"""`thermal`, `spacing` and `calibrate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import ledtwin
from ledtwin.cli import shared
from ledtwin.cli.shared import AsJson, LuminaireFile, OutFolder, Settings, run, values

app = typer.Typer()


@app.command(rich_help_panel="Board")
def thermal(
    file: LuminaireFile, settings: Settings = None, as_json: AsJson = False, out: OutFolder = None
) -> None:
    """Solve the board: its hot spot, each LED's temperatures, and the field for ParaView."""
    run(lambda: ledtwin.thermal(file, values(settings)), as_json, out)


@app.command(rich_help_panel="Board")
def spacing(
    file: LuminaireFile,
    limit: Annotated[
        float | None, typer.Option(metavar="C", help="The most that the hot spot may reach.")
    ] = None,
    pitch: Annotated[
        str, typer.Option(metavar="MM,MM,…", help="Pitches to try; by default, all that fit.")
    ] = "",
    settings: Settings = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """The hot spot against the LEDs' pitch, and the least pitch that keeps to a limit."""
    try:
        pitches_mm = [float(text) for text in pitch.split(",") if text.strip()]
    except ValueError:
        raise typer.BadParameter("write it like 6,9,12", param_hint="--pitch") from None
    options: dict[str, Any] = {"limit_C": limit, "pitches_mm": pitches_mm}
    run(lambda: ledtwin.spacing(file, values(settings), **options), as_json, out)


@app.command(rich_help_panel="Board")
def calibrate(
    file: LuminaireFile,
    measurements: Annotated[
        Path, typer.Argument(help="A table: temperature_C, and place or x_mm and y_mm.")
    ],
    ambient: Annotated[
        float | None, typer.Option(metavar="C", help="The ambient, where the table gives none.")
    ] = None,
    noise: Annotated[
        float, typer.Option(metavar="K", help="A reading's standard uncertainty.")
    ] = 0.5,
    sheet: shared.SheetName = None,
    decimal: shared.DecimalMark = None,
    column: shared.ColumnMap = None,
    settings: Settings = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Fit the interface and the heat sink to measured temperatures."""
    table: dict[str, Any] = {
        "sheet": sheet,
        "decimal": decimal,
        "columns": shared.pairs(column, "--column"),
    }
    options: dict[str, Any] = {"ambient_C": ambient, "noise_K": noise, **table}
    run(lambda: ledtwin.calibrate(file, measurements, values(settings), **options), as_json, out)
