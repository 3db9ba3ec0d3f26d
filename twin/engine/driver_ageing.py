"""The driver inside the engine: its stress at an operating point, and its ageing."""

from dataclasses import dataclass

import numpy as np

from components import capacitor
from components.driver import datasheet
from components.driver.failure import hazard_per_h
from components.physics import Array, Numeric
from twin.assembly import Twin
from twin.engine.population import State, Traits


@dataclass(frozen=True)
class DriverPoint:
    """By unit."""

    air_C: Array
    capacitor_core_C: Array
    output_V: Array
    efficiency: Array
    percent_flicker: Array
    light_rel: Array
    """The light, over that of a steady current with the same mean."""


def delivered_rel(twin: Twin, state: State, ambient_C: Array, level: Array) -> Numeric:
    """The share of the set current that the driver delivers; 1 while it regulates."""
    return 1.0


def driver_point(
    twin: Twin, state: State, ambient_C: Array, level: Array, junction_C: Array
) -> DriverPoint:
    """The running driver. `level` is its current over the full one; `junction_C` the LEDs' mean."""
    luminaire, circuit = twin.luminaire, twin.design.circuit
    wear = state.capacitor_wear * luminaire.simulation.feedback
    mapped = twin.driver.at(junction_C, level, wear)
    current_A = luminaire.led.current_A * level
    ripple_A = mapped["ripple_rel"] * current_A * circuit.wiring.parallel
    air_C = ambient_C + luminaire.driver.air_rise_K * level
    return DriverPoint(
        air_C=air_C,
        capacitor_core_C=air_C
        + capacitor.self_heating_K(luminaire.driver.capacitor, ripple_A, wear),
        output_V=circuit.wiring.series * circuit.diode.voltage_V(current_A, junction_C),
        efficiency=mapped["efficiency"],
        percent_flicker=mapped["percent_flicker"],
        light_rel=mapped["light_rel"],
    )


def age_driver(
    twin: Twin,
    traits: Traits,
    state: State,
    hours: Numeric,
    ambient_C: Array,
    point: DriverPoint | None,
) -> None:
    """`point` is None while the lamp is off, when only the capacitor ages."""
    driver, mechanisms = twin.luminaire.driver, twin.luminaire.simulation.mechanisms
    if point and "driver-failure" in mechanisms:
        state.driver_hazard += hours * hazard_per_h(driver.failure, point.air_C)
    if "capacitor" not in mechanisms:
        return
    air_C = point.air_C if point else ambient_C
    if driver.topology == "datasheet":
        life_h = datasheet.life_h(driver.datasheet, air_C)
    elif point:
        heating_K = point.capacitor_core_C - air_C
        life_h = capacitor.life_h(driver.capacitor, air_C, heating_K, point.output_V)
    else:
        life_h = capacitor.life_h(driver.capacitor, air_C, 0.0, np.zeros(1))
    state.capacitor_wear += hours * traits.capacitor_factor / life_h
