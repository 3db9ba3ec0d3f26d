"""TM-21's rules: which tests count, which readings are fitted, and what may be reported."""

from dataclasses import dataclass, field

import numpy as np

from components.physics import Array
from twin.lab.conditions import Condition, MeanCurve, crossing_h, mean_curve
from twin.lab.exponential import (
    ALLOWANCE_H,
    Exponential,
    fit_exponential,
    fitting_window,
    floored,
)

EDITIONS = (2021, 2011)
LOWEST_LEVEL = 0.7
NOT_REPORTABLE = "not reportable"
_LEAST_DURATION_H = 6000 - ALLOWANCE_H
_LONGEST_GAP_H = 1000 + ALLOWANCE_H
# The fewest surviving units for each multiple of the test's duration that may be reported.
_MULTIPLES = {20: 6.0, 10: 5.5}
_TM28_MULTIPLES = {10: 6.0, 7: 5.5, 5: 5.0, 4: 4.0, 3: 3.0}


@dataclass(frozen=True)
class Rules:
    edition: int = 2021
    level: float = LOWEST_LEVEL
    tm28: bool = False
    units: int | None = None
    """The user's count of the units behind each curve that stands alone for its condition."""

    @property
    def name(self) -> str:
        return "TM-28" if self.tm28 else f"TM-21-{self.edition % 100}"

    @property
    def multiples(self) -> dict[int, float]:
        return _TM28_MULTIPLES if self.tm28 else _MULTIPLES


@dataclass
class Projection:
    """One condition. It has a `limit_h` only if it breaks no rule."""

    condition: Condition
    mean: MeanCurve | None
    units: int | None = None
    failures: int = 0
    fitted_h: Array | None = None
    raw: Exponential | None = None
    curve: Exponential | None = None
    limit_h: float | None = None
    measured_h: float | None = None
    broken: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def project(condition: Condition, rules: Rules) -> Projection:
    mean = mean_curve(condition.series)
    result = Projection(condition, mean)
    if mean is None:
        result.failures = sum(one.failed_h is not None for one in condition.series)
        result.broken.append("no unit has readings to the end of the test")
        return result
    multiple = _count_units(result, mean, rules)
    _fit(result, mean, rules)
    result.measured_h = crossing_h(mean.hours, mean.values, rules.level)
    if not result.broken:
        result.limit_h = multiple * mean.hours[-1]
    return result


def _count_units(result: Projection, mean: MeanCurve, rules: Rules) -> float:
    """Set the units and failures; returns the multiple of the duration that they allow."""
    series, fewest = result.condition.series, min(rules.multiples)
    if len(series) > 1 or not (series[0].is_mean or rules.units):
        result.units, result.failures = len(series), len(series) - mean.survivors
    else:
        result.units, result.failures = rules.units or series[0].units, series[0].failures
        if rules.units is None and result.units == len(mean.hours):
            result.doubts.append(
                "the count of units equals the number of readings, so check it (--units)"
            )
    if result.units is None:
        result.doubts.append(
            f"the file gives no count of units, so the limit is that for {fewest} (--units)"
        )
        return rules.multiples[fewest]
    survivors = result.units - result.failures
    if result.failures and len(series) > 1:
        result.doubts.append(
            f"{result.failures} of {result.units} units failed or ended early, and are not averaged"
        )
    if survivors < fewest:
        mend = " (if the count is wrong, give --units)" if len(series) == 1 else ""
        result.broken.append(f"needs {fewest} surviving units, and has {max(survivors, 0)}{mend}")
    return next((times for least, times in rules.multiples.items() if survivors >= least), 0.0)


def _fit(result: Projection, mean: MeanCurve, rules: Rules) -> None:
    hours, window = mean.hours, fitting_window(mean.hours)
    if hours[-1] < _LEAST_DURATION_H:
        result.broken.append(
            f"needs a test of {_LEAST_DURATION_H:,} h, and this one ran {hours[-1]:,.0f} h"
        )
    if mean.interpolated:
        result.doubts.append("missing or shifted readings were interpolated to common times")
    if window.sum() < 2:
        result.broken.append("needs two readings from 1,000 h on")
        return
    result.fitted_h = hours[window]
    if (gap_h := np.diff(hours[window]).max()) > _LONGEST_GAP_H:
        result.broken.append(
            f"allows {_LONGEST_GAP_H:,} h between fitted readings, and one gap is {gap_h:,.0f} h"
        )
    elif (gap_h := np.diff(hours).max()) > _LONGEST_GAP_H:
        result.doubts.append(f"a gap of {gap_h:,.0f} h lies before the fitted readings")
    result.raw = result.curve = fit_exponential(hours[window], mean.values[window])
    if rules.edition == 2021:
        result.curve = floored(result.raw, hours[-1], mean.values[-1])


def reported(
    curve: Exponential | None, limit_h: float | None, level: float, measured_h: float | None
) -> str:
    """The life as the standard prints it: to 100 h, or the limit to the hour.

    A curve that starts below the level gives no life; the measured crossing then takes its place.
    """
    life_h = (curve.hours_to(level) or measured_h) if curve else None
    if life_h is None or limit_h is None:
        return NOT_REPORTABLE
    return f"> {limit_h:,.0f}" if life_h > limit_h else f"{min(round(life_h, -2), limit_h):,.0f}"
