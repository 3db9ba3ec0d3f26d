"""The board through its thickness: slabs of prisms, and foils that conduct within one level."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from thermal_models.board import Array, Board, Layer
from thermal_models.triangulation import areas

_GOOD_CONDUCTOR_W_PER_MK = 20.0
_THICKEST_FOIL_MM = 0.15
_RESIN_W_PER_MK = 0.3
_SLAB_GROWTH = 2.5
_GAP_SLAB_GROWTH = 8.0

# By the number of levels: ∫ φᵢ φⱼ and ∫ φᵢ′ φⱼ′ of Lagrange functions across a unit thickness.
_LINE_MASS = {
    1: np.ones((1, 1)),
    2: np.array([[2, 1], [1, 2]]) / 6,
    3: np.array([[4, 2, -1], [2, 16, 2], [-1, 2, 4]]) / 30,
}
_LINE_STIFFNESS = {
    1: np.zeros((1, 1)),
    2: np.array([[1, -1], [-1, 1]]),
    3: np.array([[7, -8, 1], [-8, 16, -8], [1, -8, 7]]) / 3,
}


@dataclass(frozen=True)
class Slice:
    """A foil on one level, or a slab across two or three. Its values are by triangle."""

    levels: range
    along_W_per_K: Array
    """Conductivity in the plane, times thickness."""
    across_W_per_m2K: Array
    capacity_J_per_m2K: Array

    def line_matrices(self, levels: int) -> tuple[Array, Array]:
        """The mass and stiffness across the slice, placed among all the levels."""
        mass, stiffness = np.zeros((2, levels, levels))
        own = np.ix_(self.levels, self.levels)
        mass[own], stiffness[own] = _LINE_MASS[len(self.levels)], _LINE_STIFFNESS[len(self.levels)]
        return mass, stiffness


def spreading_length_mm(board: Board) -> float:
    """How far heat runs sideways in the top layers before the insulator under them takes it."""
    sheet_W_per_K, below_m2K_per_W, insulator_mm = 0.0, 0.0, 0.0
    for layer in board.layers:
        if layer.conductivity_W_per_mK < _GOOD_CONDUCTOR_W_PER_MK:
            below_m2K_per_W += 1e-3 * layer.thickness_mm / layer.conductivity_W_per_mK
            insulator_mm += layer.thickness_mm
        elif not insulator_mm:
            sheet_W_per_K += 1e-3 * layer.thickness_mm * layer.conductivity_W_per_mK
        elif layer.thickness_mm > _THICKEST_FOIL_MM:
            break
    else:
        below_m2K_per_W += 1 / board.interface_W_per_m2K
    return min(1e3 * (sheet_W_per_K * below_m2K_per_W) ** 0.5 + insulator_mm, 1e4)


def slice_stack(
    board: Board,
    patterns: Sequence[shapely.Geometry | None],
    corners: Array,
    slab_mm: float,
    gap_slab_mm: float,
) -> tuple[Array, tuple[Slice, ...]]:
    """The levels' depths and the slices.

    `slab_mm` is the thickest slab at the top face; `gap_slab_mm` the same under patterned copper.
    """
    foils = _foils(board.layers)
    barrels_W_per_mK = _via_conductivity(board, corners)
    depths_mm, slices = [0.0], []
    for index, (layer, pattern) in enumerate(zip(board.layers, patterns, strict=True)):
        filled = _filled_share(pattern, corners)
        along = filled * layer.conductivity_W_per_mK
        capacity = np.maximum(filled, 0.01) * layer.heat_capacity_J_per_m3K
        if foils[index]:
            level, foil_m = range(len(depths_mm) - 1, len(depths_mm)), layer.thickness_mm * 1e-3
            slices.append(Slice(level, along * foil_m, 0 * along, capacity * foil_m))
            continue
        along = along + (1 - filled) * _RESIN_W_PER_MK
        foil_mK_per_W = _foil_resistance_m2K_per_W(board.layers, foils, index) / (
            layer.thickness_mm * 1e-3
        )
        across = 1 / (1 / (along + barrels_W_per_mK[index]) + foil_mK_per_W)
        thickest_mm = slab_mm + (_SLAB_GROWTH - 1) * depths_mm[-1]
        parts_mm = _split(layer.thickness_mm, thickest_mm, _SLAB_GROWTH)
        if index == 1 and patterns[0] is not None and parts_mm[0] > 2 * gap_slab_mm:
            parts_mm = np.append(_split(parts_mm[0], gap_slab_mm, _GAP_SLAB_GROWTH), parts_mm[1:])
        steps = 1 if layer.thickness_mm < thickest_mm / 8 else 2
        for part_mm in parts_mm:
            part_m = part_mm * 1e-3
            levels = range(len(depths_mm) - 1, len(depths_mm) + steps)
            depths_mm += list(depths_mm[-1] + part_mm * np.arange(1, steps + 1) / steps)
            slices.append(Slice(levels, along * part_m, across / part_m, capacity * part_m))
    return np.array(depths_mm), tuple(slices)


def _foils(layers: Sequence[Layer]) -> list[bool]:
    """Thin metal has one temperature through its thickness, and so needs no level of its own."""
    foils = [
        layer.thickness_mm <= _THICKEST_FOIL_MM
        and layer.conductivity_W_per_mK >= _GOOD_CONDUCTOR_W_PER_MK
        for layer in layers
    ]
    return [False] * len(layers) if all(foils) else foils


def _foil_resistance_m2K_per_W(layers: Sequence[Layer], foils: list[bool], slab: int) -> float:
    """A foil's own small resistance goes to the next layer down, or else to the last one."""
    slabs = [index for index, foil in enumerate(foils) if not foil]
    return sum(
        1e-3 * layer.thickness_mm / layer.conductivity_W_per_mK
        for index, layer in enumerate(layers)
        if foils[index] and next((at for at in slabs if at > index), slabs[-1]) == slab
    )


def _split(thickness_mm: float, first_mm: float, growth: float) -> Array:
    """Thicknesses that grow downward, where the field is smoother."""
    parts = [first_mm]
    while sum(parts) < thickness_mm:
        parts.append(parts[-1] * growth)
    return np.array(parts) * thickness_mm / sum(parts)


def _filled_share(pattern: shapely.Geometry | None, corners: Array) -> Array:
    """The share of each triangle that the pattern covers, from 21 points spread over it."""
    if pattern is None:
        return np.ones(len(corners))
    weights = np.array([(i, j, 5 - i - j) for i in range(6) for j in range(6 - i)]) + 1 / 3
    samples = weights / 6 @ corners
    return shapely.contains_xy(pattern, samples[..., 0], samples[..., 1]).mean(axis=1)


def _via_conductivity(board: Board, corners: Array) -> Array:
    """By [layer, triangle]: what the barrels add across the layer, spread over their triangle."""
    added = np.zeros((len(board.layers), len(corners)))
    if board.vias:
        places = shapely.points([(via.x_mm, via.y_mm) for via in board.vias])
        hits = shapely.STRtree(shapely.polygons(corners)).query(places, "dwithin", 0.1)
        around_mm2 = np.bincount(hits[0], areas(corners)[hits[1]])
        for index, triangle in hits.T:
            via = board.vias[index]
            metal_W_per_mK = board.layers[via.first_layer].conductivity_W_per_mK
            between = slice(via.first_layer + 1, via.last_layer)
            added[between, triangle] += metal_W_per_mK * via.metal_mm2 / around_mm2[index]
    return added
