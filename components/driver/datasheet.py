"""A bought driver, known only by its data sheet."""

import numpy as np
from pydantic import Field, field_validator

from components.capacitor import MOST_WEAR
from components.driver.map import DriverMap
from components.parameters import Celsius, Parameters
from components.physics import Numeric


class LifePoint(Parameters):
    case_C: Celsius
    """The driver's case temperature."""
    life_h: float = Field(gt=0)
    """Life at that temperature; taken as the median."""


class Datasheet(Parameters):
    ripple_pct: float = Field(ge=0, le=100)
    """Peak ripple of the output current over its mean, when new."""
    end_ripple_rel: float = Field(ge=1, le=10)
    """Ripple at the end of life, over the new value."""
    life: tuple[LifePoint, ...] = Field(min_length=1, max_length=50)
    """Life against case temperature. From a single point, life doubles for each 10 K less."""

    @field_validator("life")
    @classmethod
    def _falls_with_heat(cls, points: tuple[LifePoint, ...]) -> tuple[LifePoint, ...]:
        points = tuple(sorted(points, key=lambda point: point.case_C))
        if (np.diff([point.case_C for point in points]) == 0).any():
            raise ValueError("two points have the same case_C; keep one")
        if (np.diff([point.life_h for point in points]) > 0).any():
            raise ValueError("life must not rise with the case temperature")
        return points


def life_h(sheet: Datasheet, case_C: Numeric) -> Numeric:
    """Log-linear between the points; beyond them life doubles for each 10 K less."""
    points_C = [point.case_C for point in sheet.life]
    doublings = np.interp(case_C, points_C, np.log2([point.life_h for point in sheet.life]))
    return np.exp2(doublings - (case_C - np.clip(case_C, points_C[0], points_C[-1])) / 10)


def datasheet_map(sheet: Datasheet, efficiency: float) -> DriverMap:
    """Constant efficiency and current, with a ripple that grows as the driver wears."""
    wear = np.linspace(0, MOST_WEAR, 13)
    ones = np.ones((1, 1, len(wear)))
    values = {
        "current_rel": ones,
        "light_rel": ones,
        "percent_flicker": ones * np.minimum(sheet.ripple_pct * sheet.end_ripple_rel**wear, 100),
        "ripple_rel": 0 * ones,
        "efficiency": efficiency * ones,
    }
    return DriverMap(np.array([25.0]), np.array([1.0]), wear, values, "none (data sheet)")
