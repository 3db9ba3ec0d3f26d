"""`monitor`, `spectra` and `classify`."""

from pathlib import Path
from typing import Annotated

import typer

import ledtwin
from ledtwin.cli.shared import AsJson, ColumnMap, DecimalMark, OutFolder, SheetName, pairs, run

app = typer.Typer()

Seed = Annotated[int, typer.Option(help="The same seed gives the same numbers.")]
TimeZone = Annotated[str | None, typer.Option(help="The zone of times that state no offset.")]
DateOrder = Annotated[str | None, typer.Option(help="dmy, mdy or ymd, where dates leave it open.")]


@app.command(rich_help_panel="Lab")
def monitor(
    log: Annotated[Path, typer.Argument(help="A table: hours, voltage_V, current_A, case_temp_C.")],
    healthy_until: Annotated[
        float | None,
        typer.Option(metavar="H", help="The log is healthy up to this hour; else an LSTM picks."),
    ] = None,
    detector: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Add pca, kmeans, knn, svm, som, hmm, or all."),
    ] = None,
    channel: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Watch only this; may be repeated.")
    ] = None,
    window: Annotated[
        int | None, typer.Option(help="Readings averaged; a day's by default.")
    ] = None,
    persistence: Annotated[
        int | None, typer.Option(help="Readings past the limit that make an alarm.")
    ] = None,
    sigmas: Annotated[float, typer.Option(help="The limits, in standard deviations.")] = 3.0,
    junction_k_per_w: Annotated[
        float, typer.Option(help="Junction over case, per watt of V × I, for the entropy rate.")
    ] = 0.0,
    failed: Annotated[
        list[Path] | None,
        typer.Option(metavar="LOG", help="A log that ran to failure; may be repeated."),
    ] = None,
    failure_limit: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=A,B", help="A distance fails at A × peak^B."),
    ] = None,
    method: Annotated[str, typer.Option(help="Of the flux forecast after an alarm.")] = "default",
    seed: Seed = 0,
    unit: Annotated[str | None, typer.Option(help="The unit to take, of several.")] = None,
    sheet: SheetName = None,
    decimal: DecimalMark = None,
    column: ColumnMap = None,
    timezone: TimeZone = None,
    date_order: DateOrder = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Detect drift from current, voltage and temperature, with no light sensor."""
    limits = {name: _law(text) for name, text in pairs(failure_limit, "--failure-limit").items()}
    run(
        lambda: ledtwin.monitor(
            log,
            healthy_until=healthy_until,
            detectors=detector or (),
            channels=channel or (),
            window=window,
            persistence=persistence,
            sigmas=sigmas,
            junction_K_per_W=junction_k_per_w,
            failed=failed or (),
            failure_limits=limits,
            method=method,
            seed=seed,
            unit=unit,
            sheet=sheet,
            decimal=decimal,
            columns=pairs(column, "--column"),
            timezone=timezone,
            date_order=date_order,
        ),
        as_json,
        out,
    )


@app.command(rich_help_panel="Lab")
def spectra(
    files: Annotated[list[Path], typer.Argument(help="Tables of spectra, or folders of them.")],
    healthy: Annotated[
        list[Path] | None,
        typer.Option(metavar="PATH", help="Healthy spectra to judge drift by; may be repeated."),
    ] = None,
    relative: Annotated[
        bool, typer.Option("--relative", help="Heights do not compare between measurements.")
    ] = False,
    detector: Annotated[
        str, typer.Option(help="pca, knn, kmeans, svm, som, euclidean or mahalanobis.")
    ] = "pca",
    seed: Seed = 0,
    sheet: SheetName = None,
    decimal: DecimalMark = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Give the colour and peaks of measured spectra, and say whether chip or phosphor drifted."""
    run(
        lambda: ledtwin.spectra(
            files,
            healthy=healthy or (),
            relative=relative,
            detector=detector,
            seed=seed,
            sheet=sheet,
            decimal=decimal,
        ),
        as_json,
        out,
    )


@app.command(rich_help_panel="Field")
def classify(
    data: Annotated[str, typer.Argument(help="A fleet's table, or a store's path or URL.")],
    failures: Annotated[
        Path | None, typer.Option(help="A table of luminaire and time, where DATA has no flags.")
    ] = None,
    last_days: Annotated[int | None, typer.Option(help="Days looked back on; 10.")] = None,
    next_days: Annotated[int | None, typer.Option(help="Days looked ahead; 2.")] = None,
    channel: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Use only this; may be repeated.")
    ] = None,
    shuffle: Annotated[
        bool, typer.Option("--shuffle", help="Mix the labels, to see what chance scores.")
    ] = False,
    model: Annotated[Path | None, typer.Option(help="Apply this saved classifier.")] = None,
    model_out: Annotated[Path | None, typer.Option(help="Save the best classifier here.")] = None,
    seed: Seed = 0,
    sheet: SheetName = None,
    decimal: DecimalMark = None,
    column: ColumnMap = None,
    timezone: TimeZone = None,
    date_order: DateOrder = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Learn from recorded failures which luminaires will fail in the next days."""
    run(
        lambda: ledtwin.classify(
            data,
            failures=failures,
            last_days=last_days,
            next_days=next_days,
            channels=channel or (),
            shuffle=shuffle,
            model=model,
            model_out=model_out,
            seed=seed,
            sheet=sheet,
            decimal=decimal,
            columns=pairs(column, "--column"),
            timezone=timezone,
            date_order=date_order,
        ),
        as_json,
        out,
    )


def _law(text: str) -> tuple[float, float]:
    try:
        factor, exponent = map(float, text.split(","))
    except ValueError:
        raise typer.BadParameter(f"write '{text}' as A,B", param_hint="--failure-limit") from None
    return factor, exponent
