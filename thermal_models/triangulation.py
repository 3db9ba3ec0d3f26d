"""Triangles that follow the outline, the pads and the nearby copper, and grow away from them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

from thermal_models.board import Array, Indices
from thermal_models.errors import BoardError

MAX_POINTS = 150_000
_GRID_MM = 1e-4
_SHORTEST_MM = 0.04
_RECOVERY_ROUNDS = 8


@dataclass(frozen=True)
class Grading:
    edge_mm: float
    """The elements' length along a pad's edge."""
    first_step_mm: float
    """Their width beside it."""
    growth: float
    """The growth of their width with distance from it."""

    def step_mm(self, distance_mm: Array | float) -> Array | float:
        return self.first_step_mm + self.growth * distance_mm


def triangulate(
    outline: shapely.Geometry, pads: Array, lines: shapely.Geometry, grading: Grading
) -> tuple[Array, Indices]:
    """Points and anticlockwise triangles whose edges run along the outline, pads and `lines`."""
    rims = shapely.boundary(pads)
    _check_size(shapely.length(rims).sum() / grading.edge_mm + shapely.get_num_coordinates(lines))
    near_rims = shapely.STRtree(rims)

    def longest_mm(ends: Array) -> Array:
        _, distance_mm = near_rims.query_nearest(
            shapely.linestrings(ends), return_distance=True, all_matches=False
        )
        return np.maximum(1.01 * grading.edge_mm, 2.2 * grading.step_mm(distance_mm))

    linework = shapely.union_all([outline.boundary, lines, *rims], grid_size=_GRID_MM)
    points, segments = _subdivide(*_segments(linework), longest_mm)
    points = _add_rings(points, segments, outline, pads, grading)
    points, triangles = _conforming_delaunay(points, segments)
    corners = points[triangles]
    keep = shapely.contains_xy(outline, *corners.mean(axis=1).T) & (areas(corners) > 1e-9)
    used, renumbered = np.unique(triangles[keep], return_inverse=True)
    return points[used], renumbered.reshape(-1, 3)


def areas(corners: Array) -> Array:
    """Of anticlockwise triangles, given by [triangle, corner, axis]."""
    along, across = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return (along[:, 0] * across[:, 1] - along[:, 1] * across[:, 0]) / 2


def _check_size(points: float) -> None:
    if points > MAX_POINTS:
        raise BoardError(
            f"the mesh is past the limit of {MAX_POINTS:,} points in the board's plane; "
            "use a coarser simulation.mesh, or model one module of the board"
        )


def _segments(linework: shapely.Geometry) -> tuple[Array, Indices]:
    coordinates, line = shapely.get_coordinates(shapely.get_parts(linework), return_index=True)
    points, index = np.unique(coordinates, axis=0, return_inverse=True)
    return points, np.column_stack([index[:-1], index[1:]])[line[:-1] == line[1:]]


def _halve(points: Array, segments: Indices, chosen: Array) -> tuple[Array, Indices]:
    _check_size(len(points) + chosen.sum())
    middles = len(points) + np.arange(chosen.sum())
    halves = [np.column_stack([end, middles]) for end in segments[chosen].T]
    points = np.vstack([points, points[segments[chosen]].mean(axis=1)])
    return points, np.vstack([segments[~chosen], *halves])


def _lengths(points: Array, segments: Indices) -> Array:
    return np.linalg.norm(points[segments[:, 0]] - points[segments[:, 1]], axis=1)


def _subdivide(
    points: Array, segments: Indices, longest_mm: Callable[[Array], Array]
) -> tuple[Array, Indices]:
    while (long := _lengths(points, segments) > longest_mm(points[segments])).any():
        points, segments = _halve(points, segments, long)
    return points, segments


def _add_rings(
    points: Array, segments: Indices, outline: shapely.Geometry, pads: Array, grading: Grading
) -> Array:
    """Points on ever wider rings round the pads and ever narrower ones inside them."""
    walls = shapely.STRtree(shapely.linestrings(points[segments]))
    distance_mm = grading.step_mm(0.0)
    while True:
        step_mm = grading.step_mm(distance_mm)
        outer = shapely.union_all(shapely.buffer(pads, distance_mm, join_style="bevel"))
        inner = shapely.buffer(pads, -distance_mm)
        # A ring that would be smaller than an element shrinks to the pad's centre.
        small = shapely.length(inner) < 3 * step_mm
        rings = shapely.boundary([outer, *inner[~small]])
        found = shapely.get_coordinates(
            [*shapely.centroid(pads[small]), *shapely.segmentize(rings, 1.6 * step_mm)]
        )
        found = found[shapely.contains_xy(outline, *found.T)]
        crowded = walls.query(shapely.points(found), "dwithin", 0.3 * step_mm)[0]
        points = _add_apart(points, np.delete(found, crowded, axis=0), 0.45 * step_mm)
        _check_size(len(points))
        if small.all() and outer.covers(outline):
            return points
        distance_mm += step_mm


def _add_apart(points: Array, found: Array, gap_mm: Array | float) -> Array:
    found = found[KDTree(points).query(found)[0] > gap_mm]
    taken = np.ones(len(found), bool)
    for first, second in sorted(KDTree(found).query_pairs(gap_mm)):
        taken[second] &= not taken[first]
    return np.vstack([points, found[taken]])


def _conforming_delaunay(points: Array, segments: Indices) -> tuple[Array, Indices]:
    """Halve each segment that is no edge of the triangulation, until all are."""
    for rounds_left in reversed(range(_RECOVERY_ROUNDS)):
        # Far corners keep the outline's straight runs off the hull, where they would make slivers.
        reach_mm = np.ptp(points, axis=0).max()
        frame = points.mean(axis=0) + 3 * reach_mm * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
        triangles = Delaunay(np.vstack([points, frame])).simplices.astype(np.int64)
        triangles = triangles[(triangles < len(points)).all(axis=1)]
        edges = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2))
        missing = ~np.isin(np.sort(segments) @ [len(points), 1], edges @ [len(points), 1])
        missing &= _lengths(points, segments) > _SHORTEST_MM
        if not rounds_left or not missing.any():
            break
        points, segments = _halve(points, segments, missing)
    return points, triangles
