"""`sensors`."""

from typing import Annotated, Any

import typer
from typer import Option

import ledtwin
from ledtwin.cli.shared import AsJson, LuminaireFile, OutFolder, Settings, run, values

app = typer.Typer()
Repeated = list[str] | None


@app.command(rich_help_panel="Board")
def sensors(
    file: LuminaireFile,
    count: Annotated[int, Option(metavar="K", help="Sensors in all, fixed ones included.")] = 2,
    objective: Annotated[
        str, Option(help="'junction' for the least error, or 'faults' for the most detected.")
    ] = "junction",
    keep_out: Annotated[
        Repeated, Option(metavar="X0,Y0,X1,Y1", help="A rectangle to avoid; may be repeated.")
    ] = None,
    fixed: Annotated[
        Repeated, Option(metavar="X,Y", help="A sensor already placed; may be repeated.")
    ] = None,
    keep_existing: Annotated[
        bool, Option("--keep-existing", help="Hold the file's own sensors in place.")
    ] = False,
    candidate: Annotated[
        Repeated, Option(metavar="X,Y", help="Choose only among these places; may be repeated.")
    ] = None,
    spacing: Annotated[float, Option(metavar="MM", help="Least distance between sensors.")] = 3.0,
    clearance: Annotated[
        float, Option(metavar="MM", help="From a sensor's centre to any pad, edge or keep-out.")
    ] = 1.0,
    ambient_measured: Annotated[
        bool, Option("--ambient-measured", help="The estimator also sees the ambient.")
    ] = False,
    current_measured: Annotated[
        bool, Option("--current-measured", help="The estimator also sees the driver's current.")
    ] = False,
    noise: Annotated[float, Option(metavar="K", help="A sensor's standard error.")] = 0.25,
    heat_scatter: Annotated[float, Option(help="Relative scatter of each LED's heat.")] = 0.05,
    cooling_scatter: Annotated[
        float, Option(help="Relative scatter of the heat sink; the interface's is 5/3 of it.")
    ] = 0.15,
    least_level: Annotated[
        float | None, Option(help="Dim evenly from this level to 1, not as the mission does.")
    ] = None,
    settings: Settings = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Choose where temperature sensors go, and say how well they know each junction."""
    options: dict[str, Any] = {
        "count": count,
        "objective": objective,
        "keep_out": keep_out or (),
        "fixed": fixed or (),
        "keep_existing": keep_existing,
        "candidates": candidate or (),
        "spacing_mm": spacing,
        "clearance_mm": clearance,
        "ambient_measured": ambient_measured,
        "current_measured": current_measured,
        "noise_K": noise,
        "heat_scatter": heat_scatter,
        "cooling_scatter": cooling_scatter,
        "least_level": least_level,
    }
    run(lambda: ledtwin.sensors(file, values(settings), **options), as_json, out)
