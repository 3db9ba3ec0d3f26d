"""The `criteria` section: what counts as a failed luminaire."""

from pydantic import Field

from components.parameters import Parameters


class Criteria(Parameters):
    """A criterion that is set to null is not applied."""

    flux_rel: float | None = Field(default=0.7, gt=0, lt=1)
    """Failed below this share of the initial flux, by gradual loss."""
    colour_shift: float | None = Field(default=0.007, gt=0)
    """Failed beyond this Δu′v′."""
    flicker_pct: float | None = Field(default=None, gt=0, le=100)
    """Failed above this percent flicker at full output."""
    capacitor_wear: float | None = Field(default=1.0, gt=0)
    """Failed when the capacitor, or a bought driver, has spent this share of its life."""
    dark_fraction: float = Field(default=0.1, ge=0, lt=1)
    """Failed when more than this share of the LEDs is dark."""
