"""Simulated logs of one LED and of a fleet, for the tests, the samples and the benchmark."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from components.physics import Array

READINGS = 1600
HEALTHY_UNTIL_H = 489
DRIFT_START_H = 700
DRIFT_H = 800


@dataclass(frozen=True)
class Bench:
    """The noise is given as standard deviations."""

    noise_K: float = 0.3
    voltage_noise_rel: float = 0.0015
    current_noise_rel: float = 0.003
    memory: float = 0.0
    """The noise's correlation from one hour to the next."""
    daily_K: float = 0.0
    dimmed_level: float = 1.0
    """The current's level for a third of each day."""


BENCHES = {
    "white noise": Bench(),
    "constant current": Bench(current_noise_rel=0),
    "noisy current": Bench(noise_K=0.5, voltage_noise_rel=0.004, current_noise_rel=0.02),
    "daily cycle of ±5 K": Bench(daily_K=5),
    "dimming and daily cycle": Bench(daily_K=5, dimmed_level=0.5),
    "correlation 0.8": Bench(0.5, 0.003, 0.01, memory=0.8, daily_K=2),
    "correlation 0.95": Bench(0.5, 0.002, 0.01, memory=0.95, daily_K=2),
    "correlation 0.98": Bench(0.5, 0.002, 0.005, memory=0.98, daily_K=2),
}


def simulate_log(
    bench: Bench, seed: int, drift_K: float = 0.0, drift_voltage_rel: float = 0.0
) -> dict[str, Array]:
    """The plain log's columns. A drift grows evenly from `DRIFT_START_H` for `DRIFT_H`."""
    hours = np.arange(READINGS, dtype=float)
    white = np.random.default_rng(seed).normal(size=(3, 2 * READINGS))
    noise = lfilter([np.sqrt(1 - bench.memory**2)], [1, -bench.memory], white)[:, READINGS:]
    grown = np.clip((hours - DRIFT_START_H) / DRIFT_H, 0, 1)
    level = np.where(hours % 24 < 8, bench.dimmed_level, 1.0)
    level *= 1 + bench.current_noise_rel * noise[0]
    swing_K = bench.daily_K * np.sin(2 * np.pi * hours / 24) + bench.noise_K * noise[1]
    case_C = 45 + 20 * level + swing_K
    voltage_V = 3.0 + 0.12 * np.log(level) + 0.2 * level - 0.002 * (case_C - 65)
    voltage_V *= 1 + bench.voltage_noise_rel * noise[2] + drift_voltage_rel * grown
    return {
        "hours": hours,
        "voltage_V": voltage_V,
        "current_A": 0.35 * level,
        "case_temp_C": case_C + drift_K * grown,
    }


def simulate_fleet(luminaires: int, days: int, seed: int) -> dict[str, Array]:
    """Daily readings of a fleet in which half fail.

    Three in four failures follow a rise of 3 to 9 K over 5 to 15 days; the rest give no warning.
    """
    rng, day = np.random.default_rng(seed), np.arange(days)

    def each(low: float, high: float) -> Array:
        return rng.uniform(low, high, (luminaires, 1))

    def noise(sigma: float) -> Array:
        return rng.normal(0, sigma, (luminaires, days))

    failed_day = np.where(each(0, 1) < 0.5, np.floor(each(15, days)), np.inf)
    warning_days = each(5, 15)
    grown = np.clip((day - failed_day) / warning_days + 1, 0, 1) ** 2
    ambient_C = 15 + lfilter([1], [1, -0.8], rng.normal(0, 2, days)) + noise(0.5)
    board_C = ambient_C + each(22, 30) + noise(0.8) + grown * each(3, 9) * (each(0, 1) < 0.75)
    columns = {
        "luminaire": np.array([f"L{number:03}" for number in range(luminaires)])[:, None],
        "day": day,
        "ambient_C": ambient_C,
        "board_C": board_C,
        "voltage_V": each(70, 73) - 0.05 * (board_C - 40) + noise(0.15),
        "failed": (day == failed_day).astype(int),
        "simulated": np.array(1),
    }
    reported = day <= failed_day
    return {
        name: np.broadcast_to(cells, reported.shape)[reported] for name, cells in columns.items()
    }


def simulate_spectrum(
    wavelength_nm: Array, chip: float = 1.0, phosphor: float = 1.0, blue_nm: float = 450.0
) -> Array:
    """A white LED of two Gaussian peaks. A dimmer chip dims both."""
    blue = np.exp(-0.5 * ((wavelength_nm - blue_nm) / 9) ** 2)
    return chip * (blue + 0.8 * phosphor * np.exp(-0.5 * ((wavelength_nm - 580) / 50) ** 2))
