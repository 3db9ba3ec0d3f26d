"""What the board's sensors read, and the linear estimator from them to the junctions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from thermal_models.board import Array
from thermal_models.reduced import Probe
from twin.engine.operating import Health, LedBoard, OperatingPoint
from twin.errors import InputError

DEFAULT_SENSOR = "board_C"
CASES = 4000
_AMBIENT_NOISE_K = 1.0
_CURRENT_NOISE = 0.01
_CURRENT_TOLERANCE = 0.02


@dataclass(frozen=True)
class Variation:
    """What differs from one luminaire and hour to the next, beyond the mission itself."""

    noise_K: float = 0.25
    sigma_ambient_K: float = 5.0
    sigma_ln_heat: float = 0.05
    sigma_ln_heatsink: float = 0.15
    sigma_ln_interface: float = 0.25
    least_level: float | None = None
    """If given, levels are spread evenly from this to full output; else they are the mission's."""


@dataclass(frozen=True)
class Estimator:
    """junction_C = intercept_C + coefficients @ readings, the readings in the order of `inputs`."""

    inputs: tuple[str, ...]
    coefficients: Array
    """By [LED, input]."""
    intercept_C: Array
    rmse_K: Array
    """By LED, over simulated cases."""

    def junction_C(self, readings: Array) -> Array:
        """By [LED, case] for readings by [input, case], or by LED for one set of readings."""
        return ((self.coefficients @ readings).T + self.intercept_C).T


def sensor_names(board: LedBoard) -> tuple[str, ...]:
    return tuple(sensor.name for sensor in board.design.luminaire.sensors) or (DEFAULT_SENSOR,)


def sensor_probe(board: LedBoard) -> Probe:
    """The luminaire's sensors; where it names none, the case of the hottest LED."""
    design, thermal = board.design, board.thermal
    sensors = design.luminaire.sensors
    if not sensors:
        led = [int(board.nominal(25.0).case_C.argmax())]
        return Probe(thermal.board_K_per_W[led], thermal.sink_share[led], thermal.other_rise_K[led])
    probe = thermal.probe(np.array([(sensor.x_mm, sensor.y_mm) for sensor in sensors]))
    for index in np.flatnonzero(np.isnan(probe.sink_share)):
        raise InputError(f"{design.source.place(f'sensors.{index}')}: off the board; move it")
    return probe


def readings_C(
    board: LedBoard,
    probe: Probe,
    point: OperatingPoint,
    ambient_C: Array,
    heatsink_factor: Array | float = 1.0,
) -> Array:
    """What the probe reads at an operating point, by [place, unit], without noise."""
    level = point.drive_A / board.design.luminaire.led.current_A
    sink_K = board.thermal.sink_rise_K(point.heat_W, level, heatsink_factor)
    return ambient_C + probe.rise_K(point.heat_W, sink_K, level)


def junction_estimator(
    board: LedBoard, measured: Sequence[str] = (), variation: Variation | None = None
) -> Estimator:
    """Least squares over simulated cases. `measured` may hold `ambient_C` and `current_A`."""
    variation, luminaire = variation or Variation(), board.design.luminaire
    rng = np.random.default_rng(luminaire.simulation.seed)
    profile = board.design.phases[-1].profile
    hours = rng.choice(len(profile.lit_h), CASES, p=profile.lit_h / profile.lit_h.sum())
    ambient_C = profile.ambient_C[hours] + rng.normal(0, variation.sigma_ambient_K, CASES)
    least = variation.least_level
    level = profile.level[hours] if least is None else rng.uniform(least, 1, CASES)
    current_A = luminaire.led.current_A * level * rng.lognormal(0, _CURRENT_TOLERANCE, CASES)
    heatsink = rng.lognormal(0, variation.sigma_ln_heatsink, CASES)
    heat = rng.lognormal(0, variation.sigma_ln_heat, (len(board.design.board.leds), CASES))
    point = board.solve(ambient_C, current_A, Health(heatsink_factor=heatsink, unshorted=heat))
    sensed = readings_C(board, sensor_probe(board), point, ambient_C, heatsink)
    output_A = point.drive_A * board.design.circuit.wiring.parallel
    extra = {
        "ambient_C": rng.normal(ambient_C, _AMBIENT_NOISE_K),
        "current_A": output_A * rng.normal(1, _CURRENT_NOISE, CASES),
    }
    rows = [rng.normal(sensed, variation.noise_K), *(extra[name] for name in measured)]
    known = np.vstack([np.ones(CASES), *rows])
    weights = np.linalg.lstsq(known.T, point.junction_C.T)[0].T
    rmse_K = (weights @ known - point.junction_C).std(axis=1)
    return Estimator((*sensor_names(board), *measured), weights[:, 1:], weights[:, 0], rmse_K)
