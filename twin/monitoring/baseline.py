"""What is left of a log once dimming, the ambient and the daily cycle are taken out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from components.physics import Array
from twin.monitoring.detectors import Flags
from twin.monitoring.log import CURRENT, TEMPERATURE, VOLTAGE, Log, ln_entropy_rate

ENTROPY = "entropy"
# The least standard deviations: moves of a few times these are too small to mean anything.
FLOOR_K = 0.1
FLOOR_REL = {VOLTAGE: 0.001, CURRENT: 0.002, ENTROPY: 0.002}
_DIMMED_SPREAD = 0.05
_DAY_H = 24.0
_GLITCH_READINGS = 5
_OUTLIER_SIGMAS = 5.0


@dataclass(frozen=True)
class Residuals:
    """By channel, and for the entropy rate where the log has all three channels."""

    values: dict[str, Array]
    usual: dict[str, float]
    """The healthy mean."""
    floors: dict[str, float]
    removed: list[str]
    """What the baseline allowed for."""


def residuals(log: Log, healthy: Flags, junction_K_per_W: float = 0.0) -> Residuals:
    """Each quantity less its regression, over the healthy readings, on the conditions."""
    raw = dict(log.channels)
    if {VOLTAGE, CURRENT, TEMPERATURE} <= raw.keys():
        raw[ENTROPY] = ln_entropy_rate(
            raw[VOLTAGE], raw[CURRENT], raw[TEMPERATURE], junction_K_per_W
        )
    usual = {name: float(values[healthy].mean()) for name, values in raw.items()}
    floors = {name: _floor(name, values[healthy]) for name, values in raw.items()}
    if ENTROPY in raw:
        # The rate follows the current; only a current beyond its healthy range is a symptom.
        raw[ENTROPY] = raw[ENTROPY] - np.log(_within_healthy_range(raw[CURRENT], healthy))
    if CURRENT in raw:
        raw[CURRENT] = raw[CURRENT] - _nearest_level(raw[CURRENT], healthy)
    conditions = _conditions(log, healthy)
    terms = np.column_stack([np.zeros((len(healthy), 0)), *conditions.values()])
    values = {name: _unexplained(values, terms, healthy) for name, values in raw.items()}
    return Residuals(values, usual, floors, list(conditions))


def smoothed(values: Array, window: int) -> Array:
    """The mean of the last `window` readings, after a short median has dropped glitches."""
    if window == 1:
        return values
    median = pd.Series(values).rolling(_GLITCH_READINGS, min_periods=1).median()
    return median.rolling(window, min_periods=1).mean().to_numpy()


def _floor(name: str, healthy: Array) -> float:
    if name == ENTROPY:
        return FLOOR_REL[name]
    floor = FLOOR_K if name == TEMPERATURE else FLOOR_REL[name] * float(np.median(healthy))
    steps = np.diff(np.unique(healthy))
    # A coarse sensor's flip to its next step is no move; a step far above the floor is dimming.
    resolution = steps.min() if len(steps) and steps.min() <= 11 * floor else 0.0
    return float(max(floor, resolution / 3))


def _conditions(log: Log, healthy: Flags) -> dict[str, Array]:
    found = {}
    if CURRENT in log.channels:
        current_A = _within_healthy_range(log.channels[CURRENT], healthy)
        if np.log(current_A[healthy]).std() > _DIMMED_SPREAD:
            found["dimming"] = np.column_stack([current_A, np.log(current_A)])
    if log.ambient_C is not None and log.ambient_C[healthy].std() > FLOOR_K:
        found["the ambient"] = log.ambient_C
    hours = log.hours[healthy]
    if np.ptp(hours) >= 3 * _DAY_H and np.median(np.diff(hours)) <= _DAY_H / 6:
        angles = np.outer(log.hours, [1, 2]) * 2 * np.pi / _DAY_H
        found["the daily cycle"] = np.column_stack([np.sin(angles), np.cos(angles)])
    return found


def _within_healthy_range(current_A: Array, healthy: Flags) -> Array:
    low_A, high_A = np.quantile(current_A[healthy], [0.01, 0.99])
    margin_A = min(high_A - low_A, 0.1 * low_A)
    return np.clip(current_A, low_A - margin_A, high_A + margin_A)


def _nearest_level(current_A: Array, healthy: Flags) -> Array:
    """The nearest of the dimming levels, which clear gaps set apart in the healthy currents."""
    ordered = np.sort(current_A[healthy])
    gaps = np.flatnonzero(np.diff(np.log(ordered)) > _DIMMED_SPREAD)
    levels = np.array([group.mean() for group in np.split(ordered, gaps + 1)])
    return levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, current_A)]


def _unexplained(values: Array, terms: Array, healthy: Flags) -> Array:
    """Least squares, fitted again without the glitches that the last fit showed."""
    centred = terms - terms[healthy].mean(axis=0)
    design = np.column_stack([np.ones(len(values)), centred])
    used = healthy
    for _ in range(3):
        left = values - design @ np.linalg.lstsq(design[used], values[used], rcond=1e-4)[0]
        used = healthy & (np.abs(left) <= _OUTLIER_SIGMAS * left[used].std() + 1e-9)
    return left
