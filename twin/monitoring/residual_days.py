"""The detectors on a synced twin's daily residuals: measured less predicted."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from components.physics import Array
from twin.monitoring.detectors import learn

HEALTHY_DAYS = 60
PERSISTENCE_DAYS = 5
# The twin's own error moves with the seasons, by more than two months of residuals can show.
_FLOOR_K = 0.3
_FLOOR_REL = 0.004


@dataclass(frozen=True)
class ResidualAlarm:
    day: int
    """The position, among the days that were given, of the one that raised the alarm."""
    channel: str
    change: float
    """That channel's residual less its healthy mean, in its own unit."""


def residual_alarm(
    name: str, measured: Mapping[str, Array], predicted: Mapping[str, Array]
) -> ResidualAlarm | None:
    """One detector's first alarm. The first `HEALTHY_DAYS` days with readings count as healthy.

    Channels whose names end in _V, _A or _W are electrical; the others are temperatures.
    """
    left = {key: np.asarray(measured[key], float) - predicted[key] for key in measured}
    start = np.flatnonzero(np.isfinite(list(left.values())).any(axis=0))[:HEALTHY_DAYS]
    channels = [key for key in left if np.isfinite(left[key][start]).sum() > HEALTHY_DAYS / 2]
    if not channels:
        return None
    rows = np.column_stack([left[key] for key in channels])
    days = np.flatnonzero(np.isfinite(rows).all(axis=1))
    if len(days) <= HEALTHY_DAYS:
        return None
    healthy, later = days[:HEALTHY_DAYS], days[HEALTHY_DAYS:]
    floor = [
        max(_FLOOR_REL * np.abs(predicted[key][healthy]).mean(), 1e-9)
        if key.endswith(("_V", "_A", "_W"))
        else _FLOOR_K
        for key in channels
    ]
    detector = learn(name, rows[healthy], floor=floor, persistence=PERSISTENCE_DAYS)
    alarm = detector.first_alarm(rows[later])
    if alarm is None:
        return None
    day = int(later[alarm])
    moved = int(np.abs(detector.standardised(rows[[day]])).argmax())
    return ResidualAlarm(day, channels[moved], float(rows[day, moved] - detector.centre[moved]))
