"""Random draws that depend only on the seed, the quantity's name, the unit and the LED."""

import zlib
from dataclasses import dataclass

import numpy as np

from components.physics import Array

_BLOCK = 500


@dataclass(frozen=True)
class Draws:
    """For the units `start` to `stop`. Each block of units has a stream for each name."""

    seed: int
    start: int
    stop: int

    def normal(self, name: str, rows: int | None = None) -> Array:
        return self._draw("standard_normal", name, rows)

    def uniform(self, name: str, rows: int | None = None) -> Array:
        return self._draw("random", name, rows)

    def _draw(self, distribution: str, name: str, rows: int | None) -> Array:
        first = self.start // _BLOCK
        generators = (
            np.random.default_rng([self.seed, zlib.crc32(name.encode()), block])
            for block in range(first, (self.stop - 1) // _BLOCK + 1)
        )
        blocks = [getattr(generator, distribution)((rows or 1, _BLOCK)) for generator in generators]
        values = np.hstack(blocks)[:, self.start - first * _BLOCK : self.stop - first * _BLOCK]
        return np.ascontiguousarray(values if rows else values[0])


class MedianDraws(Draws):
    """Every draw at its median."""

    def _draw(self, distribution: str, name: str, rows: int | None) -> Array:
        units = self.stop - self.start
        return np.full((rows, units) if rows else units, 0.5 * (distribution == "random"))
