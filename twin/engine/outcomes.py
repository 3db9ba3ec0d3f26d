"""When each unit meets each criterion, for a population run in chunks."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from components.physics import Array
from twin.assembly import Twin
from twin.engine.draws import Draws
from twin.engine.engine import Engine, History
from twin.engine.health import dark_h
from twin.engine.population import State, Traits, draw_traits
from twin.luminaire.model import MECHANISMS
from twin.mission.weather import HOURS_PER_YEAR
from twin.progress import track

FLUX_LEVELS = (70, 80, 90)
COLOUR_LEVELS = (0.004, 0.007)
RECORDED_UNITS = 20_000
"""Bands and the network's tables come from the first so many units; lives come from all."""
_LEDS_PER_CHUNK = 48_000

FAILURES = ("flux", "colour", "flicker", "capacitor", "driver", "lens", "dark")
ABRUPT_FAILURES = ("driver", "lens", "dark")


@dataclass(frozen=True)
class Outcomes:
    history: History
    times_h: dict[str, Array]
    """Calendar hours by unit, infinite if never reached.

    The keys are the `FAILURES`; `led_dark` and `solder_dark`, the dark criterion by one of the
    two alone; `L70`, `L80`, `L90`; and `colour_0.004`, `colour_0.007`.
    """
    cause: NDArray[np.int8]
    """The index in `MECHANISMS` of what ended each unit's life; −1 for a survivor."""

    def first_h(self, names: tuple[str, ...] = FAILURES) -> Array:
        return np.min([self.times_h[name] for name in names], axis=0)

    def fraction(self, times_h: Array) -> Array:
        """The share of these times that have come, at each recorded time."""
        return np.searchsorted(np.sort(times_h), self.history.calendar_h, "right") / len(times_h)

    def operating_h(self, calendar_h: Array) -> Array:
        history = self.history
        return np.interp(calendar_h, history.calendar_h, history.operating_h, right=np.inf)


def simulate_population(twin: Twin, chunk_units: int | None = None) -> Outcomes:
    simulation = twin.luminaire.simulation
    size = chunk_units or max(_LEDS_PER_CHUNK // twin.leds, 1)
    starts = range(0, simulation.units, size)
    chunks = []
    for start in track(starts, "Ageing", len(starts)):
        draws = Draws(simulation.seed, start, min(start + size, simulation.units))
        chunk = simulate_units(twin, draw_traits(twin.design, draws))
        kept = slice(max(RECORDED_UNITS - start, 0))
        recorded = {name: values[:, kept].copy() for name, values in chunk.history.signals.items()}
        chunks.append(replace(chunk, history=replace(chunk.history, signals=recorded)))
    return _joined(chunks)


def simulate_units(
    twin: Twin, traits: Traits, state: State | None = None, until_h: float | None = None
) -> Outcomes:
    """Run these units from `state` (new, if None) to `until_h` (the mission's end, if None)."""
    engine = Engine(twin, traits, state)
    history = engine.run(until_h or twin.luminaire.mission.years * HOURS_PER_YEAR)
    times_h = _gradual_times_h(twin, history) | _abrupt_times_h(twin, traits, engine.state, history)
    return Outcomes(history, times_h, _causes(history, times_h))


def _gradual_times_h(twin: Twin, history: History) -> dict[str, Array]:
    criteria, signals = twin.luminaire.criteria, history.signals
    decay = -np.log(np.maximum(signals["flux_rel"], 1e-300))
    flux_limit = criteria.flux_rel and -np.log(criteria.flux_rel)
    colour = signals["colour_shift"]
    return {
        "flux": crossing_h(history, decay, flux_limit, power_law=True),
        "colour": crossing_h(history, colour, criteria.colour_shift, power_law=True),
        "flicker": crossing_h(history, signals["percent_flicker"], criteria.flicker_pct),
        "capacitor": crossing_h(history, signals["capacitor_wear"], criteria.capacitor_wear),
        **{
            f"L{x}": crossing_h(history, decay, -np.log(x / 100), power_law=True)
            for x in FLUX_LEVELS
        },
        **{f"colour_{x}": crossing_h(history, colour, x, power_law=True) for x in COLOUR_LEVELS},
    }


def _abrupt_times_h(twin: Twin, traits: Traits, state: State, history: History) -> dict[str, Array]:
    opened_h = np.where(traits.led_fails_open, state.led_failed_h, np.inf)
    never_h = np.full_like(opened_h, np.inf)
    return {
        "driver": crossing_h(history, history.signals["driver_life_spent"], 1.0),
        "lens": crossing_h(history, history.signals["lens_life_spent"], 1.0),
        "dark": dark_h(twin, np.minimum(opened_h, state.solder_failed_h), state.led_failed_h),
        "led_dark": dark_h(twin, opened_h, state.led_failed_h),
        "solder_dark": dark_h(twin, state.solder_failed_h, never_h),
    }


def crossing_h(
    history: History, signal: Array, limit: float | None, power_law: bool = False
) -> Array:
    """The calendar hour at which each unit's signal first reaches the limit.

    Within a step the signal is a straight line, or a power of the operating hours.
    """
    times_h = np.full(signal.shape[1], np.inf)
    if limit is None:
        return times_h
    reached = signal >= limit
    times_h[reached[0]] = history.calendar_h[0]
    units = np.flatnonzero(reached.any(axis=0) & ~reached[0])
    step = reached[:, units].argmax(axis=0)
    before, after = signal[step - 1, units], signal[step, units]
    share = (limit - before) / (after - before)
    if power_law:
        early_h, late_h = history.operating_h[step - 1], history.operating_h[step]
        curved = (before > 0) & (early_h > 0) & (late_h > early_h)
        power = np.log(limit / before[curved]) / np.log(after[curved] / before[curved])
        growth = late_h[curved] / early_h[curved]
        share[curved] = (growth**power - 1) / (growth - 1)
    times_h[units] = history.calendar_h[step - 1] + share * np.diff(history.calendar_h)[step - 1]
    return times_h


def _causes(history: History, times_h: dict[str, Array]) -> NDArray[np.int8]:
    """Too little light is blamed on the part that had lost most of it by then."""
    index = MECHANISMS.index
    by_failure = np.array([times_h[name] for name in FAILURES])
    first_h = by_failure.min(axis=0)
    step = np.minimum(np.searchsorted(history.calendar_h, first_h), len(history.calendar_h) - 1)
    units = np.arange(len(first_h))
    kept = [
        history.signals[f"{part}_flux_rel"][step, units] for part in ("led", "optics", "driver")
    ]
    blamed = {
        "flux": np.array([index("lumen"), index("optics"), index("capacitor")])[np.argmin(kept, 0)],
        "colour": index("colour"),
        "flicker": index("capacitor"),
        "capacitor": index("capacitor"),
        "driver": index("driver-failure"),
        "lens": index("optics"),
        "dark": np.where(
            times_h["solder_dark"] <= times_h["dark"], index("solder"), index("led-failure")
        ),
    }
    cause = np.choose(by_failure.argmin(axis=0), [blamed[name] for name in FAILURES])
    return np.where(first_h < np.inf, cause, -1).astype(np.int8)


def _joined(chunks: list[Outcomes]) -> Outcomes:
    first = chunks[0]
    signals = {
        name: np.hstack([chunk.history.signals.pop(name) for chunk in chunks])
        for name in list(first.history.signals)
    }
    times_h = {name: np.hstack([chunk.times_h[name] for chunk in chunks]) for name in first.times_h}
    cause = np.hstack([chunk.cause for chunk in chunks])
    return Outcomes(replace(first.history, signals=signals), times_h, cause)
