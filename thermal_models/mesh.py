"""One tetrahedral mesh for both back ends: graded triangles, extruded through the layers."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import Delaunay, KDTree

from thermal_models.board import Array, Board

Indices = NDArray[np.int64]
Density = Literal["coarse", "normal", "fine"]

# Divisions of a pad's side, and the growth of the elements with distance from the pads.
_GRADING = {"coarse": (1, 1.5), "normal": (2, 1.0), "fine": (4, 0.7)}
_POOR_CONDUCTOR_W_PER_MK = 20.0


@dataclass(frozen=True)
class Mesh:
    """The 3-D nodes are the plane's points, level by level from the top face down."""

    points_mm: Array
    triangles: Indices
    depths_mm: Array
    conductivity_W_per_mK: Array
    """By [slab between two levels, triangle]."""
    heat_capacity_J_per_m3K: Array
    pad_flux_per_m2: sparse.csc_array
    """By [triangle, pad]: the flux density of one watt in that pad."""

    def nodes_m(self) -> Array:
        plane = np.tile(self.points_mm, (len(self.depths_mm), 1))
        return np.column_stack([plane, -np.repeat(self.depths_mm, len(self.points_mm))]) * 1e-3

    def tetrahedra(self) -> Indices:
        """Three to a prism, by [slab, third, triangle]. Sorted corners make the faces match."""
        count = len(self.points_mm)
        a, b, c = np.sort(self.triangles, axis=1).T
        prism = np.array(
            [
                [a, b, c, a + count],
                [b, c, a + count, b + count],
                [c, a + count, b + count, c + count],
            ]
        ).transpose(0, 2, 1)
        slabs = count * np.arange(len(self.depths_mm) - 1)
        return (prism + slabs[:, None, None, None]).reshape(-1, 4).astype(np.int64)

    def by_cell(self, by_slab: Array) -> Array:
        return np.repeat(by_slab, 3, axis=0).ravel()


def build_mesh(board: Board, density: Density) -> Mesh:
    points = _plane_points(board, density)
    triangles = Delaunay(points).simplices.astype(np.int64)
    shapes = shapely.polygons(points[triangles])
    keep = shapely.contains(board.outline, shapely.centroid(shapes)) & (shapely.area(shapes) > 1e-9)
    used, triangles = np.unique(triangles[keep], return_inverse=True)
    slabs = _slabs(board, density)
    across = np.ones(keep.sum())
    return Mesh(
        points_mm=points[used],
        triangles=triangles.reshape(-1, 3),
        depths_mm=np.concatenate([[0.0], np.cumsum(slabs[:, 0])]),
        conductivity_W_per_mK=np.outer(slabs[:, 1], across),
        heat_capacity_J_per_m3K=np.outer(slabs[:, 2], across),
        pad_flux_per_m2=_pad_flux(board, shapes[keep]),
    )


def _plane_points(board: Board, density: Density) -> Array:
    """Points on the pads, on the outline, and on ever wider rings round the pads."""
    divisions, growth = _GRADING[density]
    pads = [pad.polygon() for pad in board.leds]
    all_pads = shapely.union_all(pads)
    edge_mm = min(min(pad.width_mm, pad.height_mm) for pad in board.leds) / divisions
    points = np.vstack([_pad_points(pad, divisions) for pad in pads])
    points = np.unique(points.round(9), axis=0)

    def size_mm(places: Array) -> Array:
        return edge_mm / 2 + growth * shapely.distance(all_pads, shapely.points(places))

    def add(candidates: Array, gap_mm: Array) -> Array:
        free = KDTree(points).query(candidates)[0] > gap_mm
        candidates, gap_mm = candidates[free], gap_mm[free]
        tree, taken = KDTree(candidates), np.ones(len(candidates), bool)
        for index, near in enumerate(tree.query_ball_point(candidates, gap_mm)):
            if taken[index]:
                taken[[other for other in near if other > index]] = False
        return np.vstack([points, candidates[taken]])

    corners = shapely.get_coordinates(board.outline)
    points = add(corners, np.full(len(corners), 1e-6))
    rim = shapely.get_coordinates(board.outline.boundary.segmentize(edge_mm / 2))
    points = add(rim, 0.8 * size_mm(rim))
    distance_mm = edge_mm / 2
    while not all_pads.buffer(distance_mm).covers(board.outline):
        step_mm = edge_mm / 2 + growth * distance_mm
        ring = shapely.buffer(pads, distance_mm, join_style="bevel")
        ring = shapely.get_coordinates(shapely.union_all(ring).boundary.segmentize(1.2 * step_mm))
        inside = shapely.contains_xy(board.outline.buffer(-0.3 * step_mm), *ring.T)
        if inside.any():
            points = add(ring[inside], np.full(inside.sum(), 0.45 * step_mm))
        distance_mm += step_mm
    return points


def _pad_points(pad: shapely.Polygon, divisions: int) -> Array:
    origin, along, _, across = shapely.get_coordinates(pad)[:4]
    steps = np.linspace(0, 1, divisions + 1)
    u, v = (grid.reshape(-1, 1) for grid in np.meshgrid(steps, steps))
    return origin + u * (along - origin) + v * (across - origin)


def _slabs(board: Board, density: Density) -> Array:
    """Rows of (thickness, conductivity, heat capacity). A thick insulator is split, thin on top."""
    rows = []
    for layer in board.layers:
        steep = layer.conductivity_W_per_mK < _POOR_CONDUCTOR_W_PER_MK and layer.thickness_mm > 0.5
        shares = (0.3, 0.7) if steep and density != "coarse" else (1.0,)
        rows += [
            (layer.thickness_mm * share, layer.conductivity_W_per_mK, layer.heat_capacity_J_per_m3K)
            for share in shares
        ]
    return np.array(rows)


def _pad_flux(board: Board, triangles: NDArray[np.object_]) -> sparse.csc_array:
    """A triangle that a pad covers in part takes that part's heat, so each pad gives one watt."""
    pads = np.array([pad.polygon() for pad in board.leds])
    pad, triangle = shapely.STRtree(triangles).query(pads, predicate="intersects")
    overlap_mm2 = shapely.area(shapely.intersection(pads[pad], triangles[triangle]))
    share = overlap_mm2 / np.bincount(pad, overlap_mm2)[pad]
    flux = share / (shapely.area(triangles[triangle]) * 1e-6)
    return sparse.csc_array((flux, (triangle, pad)), shape=(len(triangles), len(pads)))
