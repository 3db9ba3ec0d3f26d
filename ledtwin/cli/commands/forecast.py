"""`forecast` and `backtest`."""

from typing import Annotated

import typer

import ledtwin
from ledtwin.cli.ageing_options import AgeingFile, Scale, Signal
from ledtwin.cli.shared import AsJson, ColumnMap, DecimalMark, OutFolder, SheetName, pairs, run

app = typer.Typer()

Threshold = Annotated[
    float | None,
    typer.Option(help="The level that ends life, in the signal's unit; flux 0.7, colour 0.007."),
]
Seed = Annotated[int, typer.Option(help="Seed of the random draws.")]


@app.command(rich_help_panel="Lab")
def forecast(
    data: AgeingFile,
    method: Annotated[
        str, typer.Option(metavar="NAME", help="Such as tm21, wiener, ekf or lstm.")
    ] = "default",
    at: Annotated[
        list[str] | None, typer.Option(metavar="H,H…", help="The hours to give the band at.")
    ] = None,
    threshold: Threshold = None,
    colour_limit: Annotated[
        float | None, typer.Option(help="Also end life at this Δu′v′, joined to flux by a copula.")
    ] = None,
    until: Annotated[
        float | None, typer.Option(metavar="H", help="Leave out the readings after this time.")
    ] = None,
    horizon: Annotated[
        float | None,
        typer.Option(metavar="H", help="Seek lives up to here; 20 times the test if left out."),
    ] = None,
    seed: Seed = 0,
    signal: Signal = None,
    scale: Scale = None,
    sheet: SheetName = None,
    decimal: DecimalMark = None,
    column: ColumnMap = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Forecast flux, colour or another signal, and each unit's life, from early readings."""
    run(
        lambda: ledtwin.forecast(
            data,
            method=method,
            at=_hours(at) if at else None,
            threshold=threshold,
            colour_limit=colour_limit,
            until=until,
            horizon=horizon,
            seed=seed,
            signal=signal,
            scale=scale,
            sheet=sheet,
            decimal=decimal,
            columns=pairs(column, "--column"),
        ),
        as_json,
        out,
    )


@app.command(rich_help_panel="Lab")
def backtest(
    data: AgeingFile,
    until: Annotated[float, typer.Option(metavar="H", help="Methods see the readings up to here.")],
    methods: Annotated[
        list[str] | None,
        typer.Option("--method", "--methods", metavar="NAME,NAME…", help="All if left out."),
    ] = None,
    rank_by: Annotated[
        str,
        typer.Option(
            help="error, coverage, width, interval_score, alpha_lambda, prognostic_horizon_h "
            "or run_time_s."
        ),
    ] = "error",
    threshold: Threshold = None,
    seed: Seed = 0,
    signal: Signal = None,
    scale: Scale = None,
    sheet: SheetName = None,
    decimal: DecimalMark = None,
    column: ColumnMap = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Cut the data at a time, forecast the rest, and rank the methods."""
    run(
        lambda: ledtwin.backtest(
            data,
            until=until,
            methods=_items(methods) if methods else "all",
            rank_by=rank_by,
            threshold=threshold,
            seed=seed,
            signal=signal,
            scale=scale,
            sheet=sheet,
            decimal=decimal,
            columns=pairs(column, "--column"),
        ),
        as_json,
        out,
    )


def _items(texts: list[str]) -> list[str]:
    return [item.strip() for text in texts for item in text.split(",") if item.strip()]


def _hours(texts: list[str]) -> list[float]:
    items = _items(texts)
    try:
        # An item such as 000 means that a comma grouped thousands.
        if not any(item.startswith("0") and len(item) == 3 and item.isdigit() for item in items):
            return [float(item) for item in items]
    except ValueError:
        pass
    raise typer.BadParameter("write the hours as in 10000,30000", param_hint="--at")
