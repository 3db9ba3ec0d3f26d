"""The `driver` section and the LED's diode model, turned into what the circuit solver takes."""

from dataclasses import dataclass

from components.diode import Diode
from components.driver.datasheet import datasheet_map
from components.driver.flyback import Flyback, flyback_map
from components.driver.map import DriverMap
from components.led import LedPackage
from components.spice.netlist import parse_diode
from components.spice.runner import find_library
from twin.cache import cached
from twin.errors import InputError, blamed_on
from twin.luminaire.led import Wiring
from twin.luminaire.model import Luminaire
from twin.luminaire.source import Source


@dataclass(frozen=True)
class Circuit:
    diode: Diode
    wiring: Wiring
    converter: Flyback | None
    """None for a bought driver."""


def build_circuit(luminaire: Luminaire, leds: int, source: Source, notes: list[str]) -> Circuit:
    led, driver = luminaire.led, luminaire.driver
    wiring = led.wiring or Wiring(series=leds)
    if wiring.series * wiring.parallel != leds:
        raise InputError(
            f"{source.place('led.wiring')}: {wiring.series} in series × {wiring.parallel} in "
            f"parallel is {wiring.series * wiring.parallel} LEDs, but the board has {leds}; "
            "change the wiring or board.leds"
        )
    diode = _diode(luminaire, source, notes)
    if driver.topology == "datasheet":
        return Circuit(diode, wiring, None)
    package = LedPackage.model_validate(led.model_dump(include=set(LedPackage.model_fields)))
    converter = Flyback(
        package,
        diode,
        wiring.series,
        wiring.parallel,
        led.current_A,
        driver.capacitor,
        driver.mains.frequency_Hz,
        driver.efficiency,
    )
    return Circuit(diode, wiring, converter)


def driver_map(luminaire: Luminaire, circuit: Circuit, source: Source) -> DriverMap:
    """The SPICE grid, cached; or a bought driver's data sheet in the same form."""
    converter = circuit.converter
    if converter is None:
        return datasheet_map(luminaire.driver.datasheet, luminaire.driver.efficiency)
    with blamed_on(source.place("driver")):
        return cached(DriverMap, [converter, find_library()], lambda: flyback_map(converter))


def _diode(luminaire: Luminaire, source: Source, notes: list[str]) -> Diode:
    led = luminaire.led
    if led.spice is None:
        return led.diode()
    with blamed_on(source.place("led.spice")):
        diode = parse_diode(led.spice.card or "")
    if diode.coefficient_V_per_K(led.current_A, diode.nominal_C) < 0:
        return diode
    notes.append(
        "The voltage of the model in led.spice rises with temperature, as silicon's EG and XTI "
        f"make it; the part's {led.forward_V_per_K * 1e3:g} mV/K is used instead."
    )
    return diode.with_coefficient(led.forward_V_per_K, led.current_A)
