"""`thermal`."""

import typer

import ledtwin
from ledtwin.cli.shared import AsJson, LuminaireFile, OutFolder, Settings, run, values

app = typer.Typer()


@app.command(rich_help_panel="Board")
def thermal(
    file: LuminaireFile, settings: Settings = None, as_json: AsJson = False, out: OutFolder = None
) -> None:
    """Solve the board: its hot spot, and each LED's temperatures."""
    run(lambda: ledtwin.thermal(file, values(settings)), as_json, out)
