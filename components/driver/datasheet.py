"""A bought driver, known only by its data sheet."""

import numpy as np
from pydantic import Field, field_validator

from components.driver.map import QUANTITIES, DriverMap, as_stored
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
    new = dict.fromkeys(QUANTITIES, 0.0) | {"current_rel": 1, "light_rel": 1, "power_rel": 1}
    new |= {"efficiency": efficiency, "percent_flicker": sheet.ripple_pct}
    worn = new | {"percent_flicker": sheet.ripple_pct * sheet.end_ripple_rel}
    by_wear = np.zeros((1, len(QUANTITIES), 1, 3))
    by_wear[0, :, 0, :2] = np.transpose([as_stored(new), as_stored(worn) - as_stored(new)])
    by_air = np.zeros((1, len(QUANTITIES), 4))
    return DriverMap(np.zeros(1), np.zeros(1), by_wear, by_air, "none (data sheet)")
