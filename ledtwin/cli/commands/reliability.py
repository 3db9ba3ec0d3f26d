"""`diagnose`, `network` and `fmmea`."""

from typing import Annotated

import typer

import ledtwin
from ledtwin.cli.shared import AsJson, LuminaireFile, OutFolder, Settings, pairs, run, values
from twin.reliability.second_core import inference_on_second_core

app = typer.Typer()

Years = Annotated[float | None, typer.Option(help="The luminaire's age in calendar years.")]


@app.command(rich_help_panel="Design")
def diagnose(
    file: LuminaireFile,
    years: Years = None,
    observe: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=STATE",
            help="flicker=high|normal; or dark, dark_leds, dim, colour_shift, hot =yes|no.",
        ),
    ] = None,
    store: Annotated[
        str | None,
        typer.Option(metavar="PATH_OR_URL", help="Take the evidence from a synced twin."),
    ] = None,
    luminaire_id: Annotated[str | None, typer.Option("--id", help="That twin's luminaire.")] = None,
    settings: Settings = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Ask what is most likely wrong, given a luminaire's age and symptoms."""
    symptoms = pairs(observe, "--observe")
    with inference_on_second_core():
        run(
            lambda: ledtwin.diagnose(
                file,
                values(settings),
                years=years,
                observe=symptoms,
                store=store,
                luminaire_id=luminaire_id,
            ),
            as_json,
            out,
        )


@app.command(rich_help_panel="Design")
def network(
    file: LuminaireFile,
    years: Years = None,
    settings: Settings = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Rank the failure modes by importance; --out also draws the network and writes it as BIF."""
    with inference_on_second_core():
        run(lambda: ledtwin.network(file, values(settings), years=years), as_json, out)


@app.command(rich_help_panel="Design")
def fmmea(
    file: LuminaireFile, settings: Settings = None, as_json: AsJson = False, out: OutFolder = None
) -> None:
    """Tabulate failure modes, mechanisms and effects, ranked by risk."""
    run(lambda: ledtwin.fmmea(file, values(settings)), as_json, out)
