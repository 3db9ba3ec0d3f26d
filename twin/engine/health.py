"""What a population's damage does to its light and its heat path."""

from dataclasses import replace

import numpy as np

from components import lumen, solder
from components.physics import Array
from twin.assembly import Twin
from twin.engine.operating import Health
from twin.engine.population import State, Traits


def led_flux_rel(twin: Twin, traits: Traits, state: State) -> Array:
    """Each LED's lumen maintenance."""
    own = twin.design.decay_law
    if own:
        return np.clip(own.flux_rel(state.lumen_age), 0.0, None)
    return lumen.flux_rel(state.lumen_age, traits.lumen_beta)


def gradual_health(
    twin: Twin, traits: Traits, state: State, flux_rel: Array, fouling: float
) -> Health:
    """Lost light and cracked joints, with every LED still lit."""
    heatsink_factor = traits.heatsink_factor * fouling
    if not twin.luminaire.simulation.feedback:
        return Health(heatsink_factor=heatsink_factor)
    crack = solder.crack_K_per_W(twin.luminaire.solder, state.solder_damage / traits.solder_limit)
    return Health(flux_rel, crack, heatsink_factor)


def with_dark_leds(twin: Twin, traits: Traits, state: State, health: Health) -> Health:
    """An open string passes its current to the others, and a shorted LED makes no heat.

    A unit with more dark LEDs than its criterion allows has failed. It ages on as if whole,
    so that its gradual life stays defined.
    """
    if not twin.luminaire.simulation.feedback:
        return health
    wiring = twin.design.circuit.wiring
    failed = state.led_failed_h < np.inf
    opened = (failed & traits.led_fails_open) | (state.solder_failed_h < np.inf)
    open_strings = opened.reshape(wiring.parallel, wiring.series, -1).any(axis=1)
    dark = failed | np.repeat(open_strings, wiring.series, axis=0)
    working = dark.mean(axis=0) <= twin.luminaire.criteria.dark_fraction
    return replace(
        health, carrying=1.0 - (open_strings & working), unshorted=1.0 - (failed & working)
    )


def dark_h(twin: Twin, opened_h: Array, shorted_h: Array) -> Array:
    """When each unit first has more dark LEDs than allowed; an open darkens its whole string."""
    wiring = twin.design.circuit.wiring
    string_h = opened_h.reshape(wiring.parallel, wiring.series, -1).min(axis=1)
    led_h = np.minimum(shorted_h, np.repeat(string_h, wiring.series, axis=0))
    allowed = int(twin.luminaire.criteria.dark_fraction * twin.leds + 1e-9)
    return np.sort(led_h, axis=0)[min(allowed, twin.leds - 1)]
