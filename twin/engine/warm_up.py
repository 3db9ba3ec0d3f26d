"""The board's lag after each change of level, for the solder's cycles and for ageing."""

from dataclasses import replace
from itertools import accumulate

import numpy as np

from components.physics import Array
from twin.engine.operating import LedBoard
from twin.mission.profile import Profile
from twin.mission.weather import HOURS_PER_YEAR

_INSTANT_S = 10.0
# Segments are cut at these multiples of the slowest time constant after each change of level.
_CUTS = np.array([0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.5, 2.5])


def joint_temperature(board: LedBoard, profile: Profile, ambient_C: float) -> tuple[Array, Array]:
    """The hottest joint at each segment's end: its lagging ambient, and its rise above that."""
    drive, full_K, slow_modes = _drive(board, profile, ambient_C)
    rise_K = full_K * drive
    for time_constant_s, mode_K in slow_modes:
        rise_K += mode_K * (_lag(profile, drive, time_constant_s) - drive)
    return _lag(profile, profile.ambient_C, board.thermal.modes[0].max()), rise_K


def with_warm_up(board: LedBoard, profile: Profile, ambient_C: float) -> Profile:
    """The same year, its ambient shifted by how far the board is from its steady temperature."""
    changes_h = profile.edges_h[:-1][profile.level != np.roll(profile.level, 1)]
    cuts_h = np.add.outer(changes_h, _CUTS * board.thermal.modes[0].max() / 3600) % HOURS_PER_YEAR
    edges_h = np.union1d(profile.edges_h, cuts_h)
    edges_h = edges_h[np.diff(edges_h, append=np.inf) > 1e-6]
    at = np.searchsorted(profile.edges_h, (edges_h[:-1] + edges_h[1:]) / 2) - 1
    finer = Profile(edges_h, profile.level[at], profile.ambient_C[at], profile.vapour_Pa[at])
    drive, _, slow_modes = _drive(board, finer, ambient_C)
    lag_K = np.zeros_like(drive)
    for time_constant_s, mode_K in slow_modes:
        # τ dx/dt = drive − x, so the mean of x − drive follows from the change of x.
        ends = _lag(finer, drive, time_constant_s)
        lag_K -= mode_K * time_constant_s * (ends - np.roll(ends, 1)) / (3600 * np.diff(edges_h))
    return replace(finer, ambient_C=finer.ambient_C + lag_K)


def _drive(
    board: LedBoard, profile: Profile, ambient_C: float
) -> tuple[Array, float, list[tuple[float, float]]]:
    """Each segment's heat over the full one; the hottest pad's full rise; and its slow modes."""
    full, levels = board.nominal(ambient_C), np.linspace(0, 1, 11)
    heat_W = [0.0, *(board.nominal(ambient_C, level).heat_W.sum() for level in levels[1:])]
    drive = np.interp(profile.level, levels, heat_W) / max(heat_W[-1], 1e-12)
    time_constants_s, shapes = board.thermal.modes
    full_K = float(full.case_C.max() - ambient_C)
    modes_K = shapes[:, full.case_C.argmax()] * (shapes @ full.heat_W[:, 0])
    # Other heat sources are taken to warm the joint as fast as the LEDs do.
    modes_K *= full_K / max(modes_K.sum(), 1e-12)
    slow = time_constants_s > _INSTANT_S
    return drive, full_K, list(zip(time_constants_s[slow], modes_K[slow], strict=True))


def _lag(profile: Profile, target: Array, time_constant_s: float) -> Array:
    """A first-order response, in the state that the repeating year settles into."""
    exponents = -np.diff(profile.edges_h) * 3600 / time_constant_s
    steps = zip(np.exp(exponents).tolist(), target.tolist(), strict=True)
    from_zero = np.array(
        list(accumulate(steps, lambda now, step: step[1] + (now - step[1]) * step[0], initial=0.0))
    )[1:]
    remembered = np.exp(np.cumsum(exponents))
    return from_zero + remembered * from_zero[-1] / (1 - remembered[-1])
