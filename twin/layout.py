"""The `board` section turned into the board that the solvers take."""

import numpy as np
import shapely

from thermal_models.board import Board, Layer, Pad
from twin.errors import blamed_on
from twin.luminaire.board import BoardSection
from twin.luminaire.model import Luminaire
from twin.luminaire.source import Source


def build_board(luminaire: Luminaire, source: Source, notes: list[str]) -> Board:
    section = luminaire.board
    layers = tuple(
        Layer(
            layer.thickness_mm,
            layer.conductivity_W_per_mK * layer.coverage,
            layer.density_kg_per_m3 * layer.specific_heat_J_per_kgK * layer.coverage,
        )
        for layer in section.layers
    )
    with blamed_on(source.place("board.leds")):
        return Board(
            outline=shapely.box(0, 0, *section.size_mm),
            layers=layers,
            leds=tuple(Pad(x, y, *luminaire.led.pad_mm) for x, y in _positions_mm(section)),
            interface_W_per_m2K=luminaire.cooling.interface_W_per_m2K,
            exposed_W_per_m2K=luminaire.cooling.exposed_W_per_m2K,
        )


def _positions_mm(section: BoardSection) -> list[tuple[float, float]]:
    leds = section.leds
    if leds.grid is None:
        return list(leds.positions_mm or ())
    xs, ys = (
        size / 2 + pitch * (np.arange(count) - (count - 1) / 2)
        for size, pitch, count in zip(
            section.size_mm, leds.pitch_mm or (0, 0), leds.grid, strict=True
        )
    )
    return [(float(x), float(y)) for y in ys for x in xs]
