"""Flicker of a periodic waveform, and the regions of IEEE 1789."""

import numpy as np

from components.physics import Array, Numeric

_SPECTRUM_POINTS = 2**15
_HIGHEST_HZ = 3000


def mean(time_s: Array, values: Array) -> float:
    """Over time; ngspice's steps are uneven."""
    return float(np.trapezoid(values, time_s) / (time_s[-1] - time_s[0]))


def percent_flicker(values: Array) -> float:
    """100 (max − min) / (max + min)."""
    high, low = max(values.max(), 0.0), max(values.min(), 0.0)
    return float(100 * (high - low) / (high + low)) if high else 0.0


def flicker_index(time_s: Array, values: Array) -> float:
    """The area above the mean, over the whole area."""
    average = mean(time_s, values)
    return mean(time_s, np.maximum(values - average, 0)) / average if average > 0 else 0.0


def strongest_Hz(time_s: Array, values: Array) -> float:
    """The frequency of the largest harmonic in whole periods."""
    frequency_Hz, spectrum = _spectrum(time_s, values)
    return float(frequency_Hz[1 + np.abs(spectrum[1:]).argmax()])


def visible_flicker(time_s: Array, values: Array) -> tuple[float, float]:
    """The percent flicker and frequency to judge by. Switching ripple must not hide a slow one."""
    found_Hz = strongest_Hz(time_s, values)
    frequency_Hz, spectrum = _spectrum(time_s, values)
    if found_Hz <= _HIGHEST_HZ or frequency_Hz[1] > _HIGHEST_HZ:
        return percent_flicker(values), found_Hz
    slow = spectrum * (frequency_Hz <= _HIGHEST_HZ)
    return percent_flicker(np.fft.irfft(slow)), float(frequency_Hz[1 + np.abs(slow[1:]).argmax()])


def low_risk_pct(frequency_Hz: Numeric) -> Numeric:
    """0.025 f below 90 Hz and 0.08 f above, which leaves no limit past 1,250 Hz."""
    return np.minimum(np.where(frequency_Hz < 90, 0.025, 0.08) * frequency_Hz, 100)


def no_effect_pct(frequency_Hz: Numeric) -> Numeric:
    """0.01 f below 90 Hz and f / 30 above, which leaves no limit past 3,000 Hz."""
    return np.minimum(np.where(frequency_Hz < 90, 0.01, 1 / 30) * frequency_Hz, 100)


def ieee_1789_region(flicker_pct: float, frequency_Hz: float) -> str:
    if flicker_pct <= no_effect_pct(frequency_Hz):
        return "no-observable-effect"
    return "low-risk" if flicker_pct <= low_risk_pct(frequency_Hz) else "above-low-risk"


def _spectrum(time_s: Array, values: Array) -> tuple[Array, Array]:
    """From the means over even steps, into which faster ripple does not fold."""
    area = np.concatenate([[0], np.cumsum(np.diff(time_s) * (values[1:] + values[:-1]) / 2)])
    edges_s, step_s = np.linspace(time_s[0], time_s[-1], _SPECTRUM_POINTS + 1, retstep=True)
    means = np.diff(np.interp(edges_s, time_s, area)) / step_s
    return np.fft.rfftfreq(_SPECTRUM_POINTS, float(step_s)).round(6), np.fft.rfft(means)
