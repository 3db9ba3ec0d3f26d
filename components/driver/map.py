"""The driver map: what the circuit does, on a grid that the engine interpolates."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from components.physics import Array, Numeric


@dataclass(frozen=True)
class DriverMap:
    """Each table in `values` is indexed by [junction temperature, dimming level, wear].

    The tables are `current_rel` (mean LED current over the set one), `light_rel` (mean light
    over that of the same current without ripple), `percent_flicker`, `ripple_rel` (the
    capacitor's rms current over the set current) and `efficiency`.
    """

    junction_C: Array
    level: Array
    wear: Array
    values: dict[str, Array]
    solver: str

    def at(self, junction_C: Numeric, level: Numeric, wear: Numeric) -> dict[str, Array]:
        """Every table, interpolated linearly; outside the grid its edge holds."""
        point = np.broadcast_arrays(junction_C, level, wear)
        axes = (self.junction_C, self.level, self.wear)
        brackets = [_bracket(axis, value) for axis, value in zip(axes, point, strict=True)]
        tables = np.stack(list(self.values.values()))
        total = sum(
            tables[:, i, j, k] * (weight_i * weight_j * weight_k)
            for (i, weight_i), (j, weight_j), (k, weight_k) in product(*brackets)
        )
        return dict(zip(self.values, np.asarray(total), strict=True))


def _bracket(axis: Array, value: Numeric) -> list[tuple[Numeric, Numeric]]:
    """The two grid indices round each value, with their weights."""
    position = np.interp(value, axis, np.arange(len(axis)))
    low = np.asarray(position).astype(int)
    high = np.minimum(low + 1, len(axis) - 1)
    return [(low, 1 - (position - low)), (high, position - low)]
