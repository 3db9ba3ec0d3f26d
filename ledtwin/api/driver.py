"""`driver`: the driver's circuit with its LED string."""

from components.driver import flyback
from ledtwin.api.luminaire import LuminaireLike, Values, design_of
from ledtwin.reports.driver import waveform_section
from ledtwin.reports.page import Page
from ledtwin.result import Result
from twin.assembly import assemble


def driver(luminaire: LuminaireLike, values: Values | None = None) -> Result:
    """The new driver at full output in the mission's mean operating ambient."""
    twin = assemble(design_of(luminaire, values))
    junction_C = float(twin.board.nominal(twin.ambient_C).junction_C.mean())
    converter, circuit = twin.design.circuit.converter, twin.design.circuit
    if converter:
        wave = flyback.simulate(converter, [(junction_C, 1.0, 0.0)])[0][0]
        found = flyback.measure(converter, wave, junction_C, 1.0)
    else:
        found = {name: float(value) for name, value in twin.driver.at(junction_C, 1, 0).items()}
    current_A = twin.luminaire.led.current_A
    data = {
        "led_current_mean_A": found["current_rel"] * current_A,
        "percent_flicker": found["percent_flicker"],
        "capacitor_ripple_rms_A": found["ripple_rel"] * current_A * circuit.wiring.parallel,
        "efficiency": found["efficiency"],
        "solvers": twin.solvers,
        "warnings": twin.warnings,
    }
    lead = "{led_current_mean_A:.3f} A through each LED, with {percent_flicker:.1f} % flicker."
    lead = lead.format(**data)
    return Result(
        data, lead, page=lambda: Page(twin.luminaire.name, [lead], [waveform_section(twin)])
    )
