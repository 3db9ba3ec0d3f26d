"""The single-stage flyback PFC driver with its LED string, averaged over a switching cycle."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from components import capacitor, led
from components.diode import Diode
from components.driver.map import DriverMap
from components.physics import Array
from components.spice.netlist import model_card
from components.spice.runner import Transient, run_transients

_JUNCTION_GRID_C = (-20.0, 40.0, 100.0, 160.0)
_LEVEL_GRID = (0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.5)
_WEAR_GRID = (0.0, 1.0, 2.0, capacitor.MOST_WEAR)
_STEPS_PER_RIPPLE = 100
_RIPPLE_PERIODS = 6


@dataclass(frozen=True)
class Flyback:
    package: led.LedPackage
    diode: Diode
    series: int
    parallel: int
    current_A: float
    output_capacitor: capacitor.Capacitor
    mains_Hz: float
    efficiency: float


@dataclass(frozen=True)
class Waveforms:
    """One period of the ripple, on even times; `led_A` is through one string."""

    time_s: Array
    led_A: Array
    capacitor_A: Array
    output_V: Array


def simulate(
    driver: Flyback, points: list[tuple[float, float, float]]
) -> tuple[list[Waveforms], str]:
    """Waveforms at each (junction °C, dimming level, wear), and the solver's name."""
    runs, solver = run_transients([_transient(driver, *point) for point in points])
    period_s = 0.5 / driver.mains_Hz
    time_s = np.arange(_STEPS_PER_RIPPLE) / _STEPS_PER_RIPPLE * period_s
    last_s = time_s + (_RIPPLE_PERIODS - 1) * period_s
    return [
        Waveforms(
            time_s,
            np.interp(last_s, run["time"], run["vled#branch"]) / driver.parallel,
            np.interp(last_s, run["time"], run["vcap#branch"]),
            np.interp(last_s, run["time"], run["out"]),
        )
        for run in runs
    ], solver


def measure(driver: Flyback, wave: Waveforms, junction_C: float, level: float) -> dict[str, float]:
    """The driver map's quantities for one waveform."""
    set_A = driver.current_A * level
    mean_A = wave.led_A.mean()
    light = led.flux_lm(driver.package, wave.led_A, driver.package.reference_C)
    return {
        "current_rel": mean_A / set_A,
        "light_rel": light.mean() / led.flux_lm(driver.package, mean_A, driver.package.reference_C),
        "percent_flicker": 100 * np.ptp(wave.led_A) / (wave.led_A.max() + wave.led_A.min()),
        "ripple_rel": np.sqrt(np.mean(wave.capacitor_A**2)) / (set_A * driver.parallel),
        "efficiency": driver.efficiency,
    }


def flyback_map(driver: Flyback) -> DriverMap:
    axes = (_JUNCTION_GRID_C, _LEVEL_GRID, _WEAR_GRID)
    points = list(product(*axes))
    waves, solver = simulate(driver, points)
    rows = [measure(driver, wave, *point[:2]) for wave, point in zip(waves, points, strict=True)]
    shape = [len(axis) for axis in axes]
    values = {name: np.reshape([row[name] for row in rows], shape) for name in rows[0]}
    return DriverMap(np.array(axes[0]), np.array(axes[1]), np.array(axes[2]), values, solver)


def _transient(driver: Flyback, junction_C: float, level: float, wear: float) -> Transient:
    """The converter delivers I (1 − cos 2ωt) into the capacitor and the string in parallel."""
    led_A = driver.current_A * level
    output_A = led_A * driver.parallel
    farad = capacitor.capacitance_F(driver.output_capacitor, wear)
    period_s = 0.5 / driver.mains_Hz
    start_V = driver.series * driver.diode.voltage_V(led_A, junction_C)
    lines = [
        "flyback-pfc, cycle-averaged",
        f"Iout 0 out SIN({output_A} {output_A} {1 / period_s} 0 0 -90)",
        "Vcap out esr 0",
        f"Resr esr plate {capacitor.esr_ohm(driver.output_capacitor, wear)}",
        f"Cout plate 0 {farad}",
        "Vled out string 0",
        # One diode carries the current, and a source repeats its voltage for the others.
        f"Estring string anode anode 0 {driver.series - 1}",
        f"Dled anode 0 led m={driver.parallel}",
        model_card("led", driver.diode),
        f".options temp={junction_C} reltol=1e-5 epsmin=1e-200",
        f".ic v(plate)={start_V}",
        f".tran {period_s / _STEPS_PER_RIPPLE} {_RIPPLE_PERIODS * period_s}",
        ".end",
    ]
    return Transient("\n".join(lines), ("time", "out", "vled#branch", "vcap#branch"))
