"""Where on a board a sensor can go."""

from collections.abc import Sequence

import numpy as np
import shapely

from thermal_models.board import Array, Board

_GRID_SITES = 2500
_MOST_RIM_SITES = 4000
_ROUNDING_MM = 0.01


def free_area(
    board: Board, keep_outs: Sequence[Sequence[float]], clearance_mm: float
) -> shapely.Geometry:
    """The places at least `clearance_mm` from every edge, hole, pad, part and keep-out."""
    boxes = [shapely.box(*corners) for corners in keep_outs]
    taken = shapely.union_all([*board.heated_polygons(), board.occupied, *boxes])
    margin_mm = clearance_mm + 2 * _ROUNDING_MM
    return board.outline.buffer(-margin_mm) - taken.buffer(margin_mm)


def candidate_sites(free: shapely.Geometry) -> Array:
    """A grid over the free area, and points along its rim, where the LEDs are nearest."""
    if free.is_empty:
        return np.empty((0, 2))
    left, bottom, right, top = free.bounds
    step_mm = max(0.5, round(((right - left) * (top - bottom) / _GRID_SITES) ** 0.5, 1))
    x, y = np.meshgrid(np.arange(left, right, step_mm), np.arange(bottom, top, step_mm))
    grid = np.column_stack([x.ravel(), y.ravel()])
    rim_step_mm = max(0.5, free.length / _MOST_RIM_SITES)
    rim = [
        shapely.line_interpolate_point(ring, np.arange(0, ring.length, rim_step_mm))
        for ring in shapely.get_parts(free.boundary)
    ]
    rim_mm = shapely.get_coordinates(np.concatenate(rim))
    sites = np.vstack([grid[shapely.contains_xy(free, *grid.T)], rim_mm])
    return np.unique(sites.round(2), axis=0)
