"""TM-21's curve: Φ = B exp(−α t), fitted to the end of a test. No reporting rule applies here."""

from dataclasses import dataclass

import numpy as np

from components.physics import Array, Numeric

LEAST_ALPHA_PER_H = 2e-6
ALLOWANCE_H = 48
_FIRST_READING_H = 1000
_WINDOW_H = 5000


@dataclass(frozen=True)
class Exponential:
    alpha_per_h: float
    B: float

    def flux_rel(self, hours: Numeric) -> Numeric:
        return self.B * np.exp(-self.alpha_per_h * hours)

    def hours_to(self, level: float) -> float:
        """Lp = ln(B/p)/α, for `level` as a fraction; infinite if the curve does not fall."""
        if self.alpha_per_h <= 0:
            return np.inf
        return max(float(np.log(self.B / level)) / self.alpha_per_h, 0.0)


def fit_exponential(hours: Array, flux_rel: Array) -> Exponential:
    """Least squares of ln Φ against hours, on two readings or more."""
    centred, ln_flux = hours - hours.mean(), np.log(flux_rel)
    slope = centred @ (ln_flux - ln_flux.mean()) / (centred @ centred)
    return Exponential(-float(slope), float(np.exp(ln_flux.mean() - slope * hours.mean())))


def fitting_window(hours: Array) -> Array:
    """Which of the rising `hours` TM-21 fits: the last 5,000 h, or the last half of a long test.

    The window opens at the last reading at or before that time, and never before 1,000 h.
    """
    duration_h = hours[-1]
    is_long = duration_h > 2 * _WINDOW_H + ALLOWANCE_H
    opens_h = duration_h / 2 if is_long else duration_h - _WINDOW_H
    start_h = hours[hours <= opens_h].max(initial=0)
    return hours >= max(start_h, _FIRST_READING_H - ALLOWANCE_H)


def floored(curve: Exponential, last_h: float, last_flux_rel: float) -> Exponential:
    """The 2021 edition's floor: a slower curve becomes the slowest one through the last reading."""
    if curve.alpha_per_h >= LEAST_ALPHA_PER_H:
        return curve
    return Exponential(LEAST_ALPHA_PER_H, float(last_flux_rel * np.exp(LEAST_ALPHA_PER_H * last_h)))


def tm21_curve(hours: Array, flux_rel: Array) -> Exponential:
    """The 2021 edition's curve, whatever the test's length; needs two readings from 1,000 h on."""
    window = fitting_window(hours)
    return floored(fit_exponential(hours[window], flux_rel[window]), hours[-1], flux_rel[-1])
