"""A board as the solvers see it: an outline, layers, and the pads where heat enters."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import affinity

from thermal_models.errors import BoardError

Array = NDArray[Any]
_TOUCH_MM = 1e-6


@dataclass(frozen=True)
class Layer:
    thickness_mm: float
    conductivity_W_per_mK: float
    heat_capacity_J_per_m3K: float


@dataclass(frozen=True)
class Pad:
    """A rectangle through which heat enters the top face evenly; (x, y) is its centre."""

    x_mm: float
    y_mm: float
    width_mm: float
    height_mm: float
    rotation_deg: float = 0.0

    def polygon(self) -> shapely.Polygon:
        half_x, half_y = self.width_mm / 2, self.height_mm / 2
        turned = affinity.rotate(shapely.box(-half_x, -half_y, half_x, half_y), self.rotation_deg)
        return affinity.translate(turned, self.x_mm, self.y_mm)


@dataclass(frozen=True)
class Board:
    """Layers are top first. The bottom face meets the heat sink, the top the air."""

    outline: shapely.Polygon
    layers: tuple[Layer, ...]
    leds: tuple[Pad, ...]
    interface_W_per_m2K: float
    exposed_W_per_m2K: float

    def __post_init__(self) -> None:
        pads = np.array([pad.polygon() for pad in self.leds])
        outside = np.flatnonzero(~shapely.covers(self.outline.buffer(_TOUCH_MM), pads))
        if len(outside):
            raise BoardError(
                f"{self._name(outside[0])} is off the board or over its edge "
                f"({len(outside)} of {len(pads)} LEDs are); move the LEDs or enlarge the board"
            )
        shrunk = shapely.buffer(pads, -_TOUCH_MM)
        first, second = shapely.STRtree(shrunk).query(shrunk, predicate="intersects")
        for one, other in zip(first, second, strict=True):
            if one < other:
                raise BoardError(
                    f"{self._name(one)} and {self._name(other)} overlap; "
                    "space them wider, or make led.pad_mm smaller"
                )

    def _name(self, index: int) -> str:
        return f"LED {index + 1} at ({self.leds[index].x_mm:g}, {self.leds[index].y_mm:g}) mm"
