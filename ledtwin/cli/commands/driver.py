"""`driver`."""

import typer

import ledtwin
from ledtwin.cli.shared import AsJson, LuminaireFile, OutFolder, Settings, run, values

app = typer.Typer()


@app.command(rich_help_panel="Design")
def driver(
    file: LuminaireFile, settings: Settings = None, as_json: AsJson = False, out: OutFolder = None
) -> None:
    """Run the driver's circuit: current, flicker, ripple and efficiency."""
    run(lambda: ledtwin.driver(file, values(settings)), as_json, out)
