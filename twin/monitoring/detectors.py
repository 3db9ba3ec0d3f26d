"""The one interface to every detector: learn from healthy rows, then score and alarm."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from components.physics import Array
from twin.errors import InputError, suggest
from twin.monitoring.indices import METHODS, Index

MIN_HEALTHY_ROWS = 20
PERSISTENCE = 6
SIGMAS = 3.0
_FOLDS = 5

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Detector:
    name: str
    centre: Array
    scale: Array
    score: Index
    limit: float
    persistence: int
    """So many rows running must pass the limit before it is an alarm."""

    def standardised(self, rows: ArrayLike) -> Array:
        """Each channel's departure from health, in its own standard deviations."""
        return (_as_rows(rows) - self.centre) / self.scale

    def index(self, rows: ArrayLike) -> Array:
        return self.score(self.standardised(rows))

    def first_alarm(self, rows: ArrayLike) -> int | None:
        """The row that completes the first long enough run past the limit."""
        return first_persistent(self.index(rows) > self.limit, self.persistence)


def learn(
    name: str,
    healthy: ArrayLike,
    *,
    floor: ArrayLike = 1e-9,
    persistence: int = PERSISTENCE,
    sigmas: float = SIGMAS,
    seed: int = 0,
) -> Detector:
    """Learn from healthy rows (readings × channels, in time order, no NaN).

    `floor` is the least standard deviation of each channel: give what is too small to matter.
    The limit comes from blocks of rows that were held out in turn, as later rows will be.
    """
    if name not in METHODS:
        raise InputError(f"no detector is called '{name}'; {suggest(name, METHODS)}")
    rows = _as_rows(healthy)
    if len(rows) < MIN_HEALTHY_ROWS:
        raise InputError(
            f"{len(rows)} healthy readings are too few; give {MIN_HEALTHY_ROWS} or more"
        )
    centre, spread = rows.mean(axis=0), rows.std(axis=0, ddof=1)
    scale = np.maximum(spread, floor)
    # A channel quieter than its floor gets noise up to it, so that every method sees the floor.
    top_up = np.sqrt(1 - (spread / scale) ** 2)
    scores = (rows - centre) / scale + top_up * np.random.default_rng(seed).normal(size=rows.shape)
    held_out = [
        METHODS[name](np.delete(scores, block, axis=0), seed)(scores[block])
        for block in np.array_split(np.arange(len(rows)), _FOLDS)
    ]
    limit = box_cox_limit(np.concatenate(held_out), sigmas)
    return Detector(name, centre, scale, METHODS[name](scores, seed), limit, persistence)


def box_cox_limit(index: Array, sigmas: float) -> float:
    """Mean + `sigmas` standard deviations of the Box-Cox transformed index, in the index's unit."""
    from scipy import special, stats

    positive = np.maximum(index, 1e-9)
    if np.ptp(positive) < 1e-9:
        return float(positive.max())
    # Outside 0 to 1 the transform would bound the index or squeeze its upper tail.
    power = float(np.clip(stats.boxcox_normmax(positive, method="mle"), 0, 1))
    normal = special.boxcox(positive, power)
    return float(special.inv_boxcox(normal.mean() + sigmas * normal.std(ddof=1), power))


def run_lengths(beyond: Flags, carried: int = 0) -> NDArray[np.int64]:
    """How many rows running are flagged at each row; `carried` is the last batch's final run."""
    rows = np.arange(1, len(beyond) + 1)
    return rows - np.maximum.accumulate(np.where(beyond, -carried, rows))


def first_persistent(beyond: Flags, persistence: int) -> int | None:
    alarmed = run_lengths(beyond) >= persistence
    return int(alarmed.argmax()) if alarmed.any() else None


def _as_rows(rows: ArrayLike) -> Array:
    values = np.asarray(rows, dtype=float)
    return values[:, None] if values.ndim == 1 else values
