"""`tm21` and `fit`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import ledtwin
from ledtwin.cli.ageing_options import AgeingFile, Scale, Signal
from ledtwin.cli.shared import (
    AsJson,
    ColumnMap,
    DecimalMark,
    OutFolder,
    Settings,
    SheetName,
    pairs,
    run,
    values,
)

app = typer.Typer()


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


CaseTemp = Annotated[float | None, _option("--case-temp", "C", "Case temperature in use, in °C.")]
Current = Annotated[float | None, _option("--current", "A", "LED current in use, in A.")]
InLuminaire = Annotated[
    Path | None, _option("--luminaire", "FILE", "Take both from this luminaire's hottest LED.")
]


@app.command(rich_help_panel="Lab")
def tm21(
    data: AgeingFile,
    case_temp: CaseTemp = None,
    current: Current = None,
    luminaire: InLuminaire = None,
    settings: Settings = None,
    level: Annotated[float, _option("--level", "PCT", "The flux at the end of life.")] = 70,
    units: Annotated[int | None, _option("--units", "N", "Units behind each mean curve.")] = None,
    edition: Annotated[int, _option("--edition", "YEAR", "2021 or 2011.")] = 2021,
    tm28: Annotated[bool, typer.Option("--tm28", help="The units are whole luminaires.")] = False,
    package_power: Annotated[
        float | None, _option("--package-power", "W", "0.6 or less narrows the interpolation.")
    ] = None,
    signal: Signal = None,
    scale: Scale = None,
    sheet: SheetName = None,
    decimal: DecimalMark = None,
    column: ColumnMap = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Project LM-80 data by TM-21: the reported life of each condition, and in situ."""
    run(
        lambda: ledtwin.tm21(
            data,
            case_temp_C=case_temp,
            current_A=current,
            level=level,
            units=units,
            edition=edition,
            tm28=tm28,
            package_W=package_power,
            luminaire=luminaire,
            values=values(settings),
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
def fit(
    data: AgeingFile,
    part_out: Annotated[Path | None, _option("--part-out", "FILE", "Write a part file.")] = None,
    model: Annotated[
        str | None, _option("--model", "NAME", "lumen, colour, capacitor or life; else detected.")
    ] = None,
    base: Annotated[
        str | None, _option("--base", "PART", "A library part or part file to build on.")
    ] = None,
    case_temp: CaseTemp = None,
    current: Current = None,
    luminaire: InLuminaire = None,
    settings: Settings = None,
    humidity: Annotated[
        float | None, _option("--humidity", "PCT", "Relative humidity at the LED in use.")
    ] = None,
    voltage: Annotated[float | None, _option("--voltage", "V", "Voltage in use (life).")] = None,
    level: Annotated[
        float | None, _option("--level", "PCT", "End of life: 70 of flux, 80 of capacitance.")
    ] = None,
    test_temp: Annotated[
        float | None, _option("--test-temp", "C", "The test's temperature, if the file lacks it.")
    ] = None,
    test_current: Annotated[
        float | None, _option("--test-current", "A", "The test's current, if the file lacks it.")
    ] = None,
    case_rise: Annotated[
        float | None, _option("--case-rise", "K", "Case above the air of a humidity test.")
    ] = None,
    junction_rise: Annotated[
        float | None, _option("--junction-rise", "K", "Junction above a life test's temperature.")
    ] = None,
    law: Annotated[
        str | None, _option("--law", "NAME", "arrhenius, inverse-power or eyring (life).")
    ] = None,
    signal: Signal = None,
    scale: Scale = None,
    sheet: SheetName = None,
    decimal: DecimalMark = None,
    column: ColumnMap = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Fit lumen decay, colour shift, capacitor wear or times to failure, and make a part."""
    run(
        lambda: ledtwin.fit(
            data,
            part_out=part_out,
            model=model,
            base=base,
            case_temp_C=case_temp,
            current_A=current,
            humidity_pct=humidity,
            voltage_V=voltage,
            level=level,
            luminaire=luminaire,
            values=values(settings),
            test_temp_C=test_temp,
            test_current_A=test_current,
            case_rise_K=case_rise,
            junction_rise_K=junction_rise,
            law=law,
            signal=signal,
            scale=scale,
            sheet=sheet,
            decimal=decimal,
            columns=pairs(column, "--column"),
        ),
        as_json,
        out,
    )
