"""Boards for tests: the reference stacks with their exact values, and small KiCad files."""

import shapely

from thermal_models.board import Board, Layer, Pad

COPPER = Layer(0.035, 385, 3.4e6)
STACKS = {
    "aluminium": (COPPER, Layer(0.1, 2.2, 2e6), Layer(1.6, 150, 2.4e6)),
    "fr4": (COPPER, Layer(1.6, 0.3, 2.6e6)),
}
EXACT_K_PER_W = {
    "aluminium": (4.5891, 4.3949, 4.0816, 0.07906),
    "fr4": (31.513, 28.409, 23.599, 1.2673),
}
"""From a cosine series: all on, hottest and coolest; (51, 31) alone, and its effect at (51, 49)."""
STREET_CENTRES = [(15 + 18 * column, 13 + 18 * row) for row in range(4) for column in range(6)]
ONE_SIDED_FR4 = [
    {"material": "copper", "thickness_mm": 0.035},
    {"material": "fr4", "thickness_mm": 1.6},
]
TWO_SIDED_FR4 = [*ONE_SIDED_FR4, ONE_SIDED_FR4[0]]


def street_board(stack):
    pads = tuple(Pad(x, y, 3, 3) for x, y in STREET_CENTRES)
    return Board(shapely.box(0, 0, 120, 80), STACKS[stack], pads, 3000, 0)


def reference_figures(model):
    rise = model.board_K_per_W
    return rise.sum(axis=1).max(), rise.sum(axis=1).min(), rise[8, 8], rise[8, 14]


def kicad(*items, version=20240108):
    layers = '(layers (0 "F.Cu" signal) (31 "B.Cu" signal) (44 "Edge.Cuts" user))'
    return "\n".join([f"(kicad_pcb (version {version})", layers, *items, ")"])


def edge(width, height):
    return f'(gr_rect (start 0 0) (end {width} {height}) (layer "Edge.Cuts"))'


def led(reference, x, y, angle=0, layer="F.Cu", more=""):
    return (
        f'(footprint "Lights:LED_3535" (layer "{layer}") (at {x} {y} {angle}) {more} '
        f'(property "Reference" "{reference}") '
        f'(pad "1" smd rect (at 0 0 {angle}) (size 3 3) (layers "{layer}")))'
    )


def zone(x0, y0, x1, y1, layer="F.Cu"):
    corners = f"(pts (xy {x0} {y0}) (xy {x1} {y0}) (xy {x1} {y1}) (xy {x0} {y1}))"
    return f'(zone (layer "{layer}") (polygon {corners}) (filled_polygon {corners}))'


def from_file(folder, content, name="board.kicad_pcb", **leds):
    """The values that put this file in place of a luminaire's board."""
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return {"board.leds": {"file": str(path), "match": "*LED*", **leds}}
