"""The SPICE grid behind the driver map. It depends on the circuit and its LEDs alone."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from components import capacitor
from components.driver.bench import Bench, Steady, quantities
from components.driver.converter import REFERENCE_AIR_C, Converter, Point
from components.driver.map import DriverMap, air_terms, as_stored
from components.physics import Array
from components.spice.runner import Ngspice

JUNCTION_RANGE_C = (-40.0, 160.0)

_MIDDLE_C = 60.0
_LEVELS = (0.04, 0.125, 0.2, 0.3, 0.5, 1.0, 1.45)
_WEARS = (0.0, 1.25, capacitor.MOST_WEAR)
# The air's temperature, and the switch's resistance over the new value.
_AIRS_AND_AGES = ((-10.0, 1.0), (10.0, 1.3), (100.0, 1.3), (100.0, 1.0))
_TOLERANCE_K = 2.0
_REGULATION = 0.005
# Junction temperature, place in the range of ln(level), wear, air and the switch's resistance.
_CHECKS = ((5, 0.92, 0.6, 15, 1.0), (105, 0.8, 0.3, 80, 1.1), (25, 0.53, 2.0, 30, 1.0))
# An error counts against at least this much, since 2 % of next to no flicker means nothing.
_LEAST_SCALE = {"percent_flicker": 1.0, "ripple_rel": 0.02, "switch_loss_rel": 0.05}

Track = Callable[[Iterable[Any], str, int], Iterable[Any]]


def build_map(converter: Converter, fine: bool, track: Track) -> DriverMap:
    """Junction × level × wear in full; air and the switch's age at each level, as corrections."""
    junctions_C = np.linspace(*JUNCTION_RANGE_C, 11 if fine else 3)
    ln_levels = _ln_levels(converter.level_range, fine)
    with Ngspice(converter.time_limit_s, converter.dialect) as ngspice:
        bench = Bench(converter, ngspice)
        # The first run shows a faulty circuit at its own rating, not in a corner of the grid.
        rated = bench.settle(Point(_MIDDLE_C), _TOLERANCE_K)
        weakest = _shortest_lived(converter, rated)

        def run(point: Point) -> dict[str, float]:
            return quantities(converter, point, bench.settle(point, _TOLERANCE_K), weakest)

        levels = track(np.exp(ln_levels)[::-1], "SPICE grid", len(ln_levels))
        rows = [_at_level(run, float(level), junctions_C) for level in levels][::-1]
        by_wear, by_air = (np.array(tables) for tables in zip(*rows, strict=True))
        junctions_C, by_wear = _refined(junctions_C, by_wear, 2, 1 if fine else 4, fine)
        parts = 2 if fine else 5
        driver_map = DriverMap(
            junctions_C,
            _refined(ln_levels, by_air, 0, parts, fine)[0],
            _refined(ln_levels, by_wear, 0, parts, fine)[1],
            _refined(ln_levels, by_air, 0, parts, fine)[1],
            ngspice.solver,
            regulates=bool(np.abs(by_wear[:, 0, :, 0] - 1).max() < _REGULATION)
            and bool(np.abs(by_air[:, 0, 0]).max() * 50 < _REGULATION),
            capacitor=weakest,
        )
        errors = [
            map_error(driver_map, point, run(point)) for point in _checks(converter.level_range)
        ]
    return replace(driver_map, worst_error=max(errors), imbalance=rated.imbalance)


def map_error(driver_map: DriverMap, point: Point, direct: dict[str, float]) -> float:
    """The largest relative error among the quantities."""
    mapped = driver_map.at(**vars(point))
    return max(
        float(abs(mapped[name] - value) / max(abs(value), _LEAST_SCALE.get(name, 1e-3)))
        for name, value in direct.items()
    )


def _ln_levels(level_range: tuple[float, float], fine: bool) -> Array:
    least, most = level_range
    inside = [level for level in _LEVELS if 1.05 * least < level < most / 1.05]
    ln_levels = np.log(sorted({least, *inside, most}))
    return _subdivided(ln_levels, 2) if fine else ln_levels


def _shortest_lived(converter: Converter, rated: Steady) -> str:
    lives_h = {
        name: capacitor.life_h(
            part, REFERENCE_AIR_C, rated.part_C[name] - REFERENCE_AIR_C, rated.capacitor_V[name]
        )
        for name, part in converter.capacitors.items()
    }
    return min(lives_h, key=lambda name: lives_h[name], default="")


def _at_level(
    run: Callable[[Point], dict[str, float]], level: float, junctions_C: Array
) -> tuple[Array, Array]:
    """One level's slices of the map's two tables."""
    stored = np.array(
        [
            [as_stored(run(Point(float(junction_C), level, wear))) for wear in _WEARS]
            for junction_C in junctions_C
        ]
    )
    by_wear = np.linalg.solve(np.vander(_WEARS, increasing=True), stored).transpose(2, 0, 1)
    middle, centre = stored[len(junctions_C) // 2, 0], Point(_MIDDLE_C, level)
    added = [
        as_stored(run(replace(centre, air_C=air_C, switch_ohm_rel=ohm_rel))) - middle
        for air_C, ohm_rel in _AIRS_AND_AGES
    ]
    terms = np.transpose(air_terms(*np.transpose(_AIRS_AND_AGES)))
    return by_wear, np.linalg.solve(terms, added).T


def _refined(
    axis: Array, table: Array, along: int, parts: int, kinked: bool
) -> tuple[Array, Array]:
    """More nodes on a smooth curve; one that keeps its shape where the circuit may have kinks."""
    from scipy.interpolate import CubicSpline, PchipInterpolator

    if len(axis) == 1:
        return axis, table
    nodes = _subdivided(axis, parts)
    return nodes, (PchipInterpolator if kinked else CubicSpline)(axis, table, axis=along)(nodes)


def _subdivided(axis: Array, parts: int) -> Array:
    return np.interp(np.arange((len(axis) - 1) * parts + 1) / parts, range(len(axis)), axis)


def _checks(level_range: tuple[float, float]) -> list[Point]:
    least, most = level_range
    return [Point(each[0], least * (most / least) ** each[1], *each[2:]) for each in _CHECKS]
