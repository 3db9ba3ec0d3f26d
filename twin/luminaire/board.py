"""The `board`, `cooling` and `sensors` sections."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from components.parameters import Parameters
from twin.luminaire.fields import Length, Text

MAX_LEDS = 1000
Count = Annotated[int, Field(ge=1, le=MAX_LEDS)]


class LayerSection(Parameters):
    material: str
    """A library name, or any name if the layer gives its own conductivity."""
    thickness_mm: float = Field(ge=0.001, le=100)
    """The layer's thickness."""
    conductivity_W_per_mK: float = Field(gt=0, le=1e4)
    """Thermal conductivity."""
    density_kg_per_m3: float = Field(gt=0)
    """Density."""
    specific_heat_J_per_kgK: float = Field(gt=0)
    """Specific heat."""
    expansion_ppm_per_K: float = Field(ge=0)
    """Thermal expansion; the thickest layer's strains the solder."""
    coverage: float = Field(default=1.0, gt=0, le=1)
    """Share of the layer's area that the material fills."""


class LedPlacement(Parameters):
    grid: tuple[Count, Count] | None = None
    """Columns and rows, centred on the board."""
    pitch_mm: tuple[Length, Length] | None = None
    """The grid's spacing in x and y."""
    positions_mm: tuple[tuple[float, float], ...] | None = Field(
        default=None, min_length=1, max_length=MAX_LEDS
    )
    """Each LED's centre, from the lower left corner."""

    @model_validator(mode="after")
    def _has_one_layout(self) -> Self:
        if (self.grid is None) == (self.positions_mm is None):
            raise ValueError("give either grid and pitch_mm, or positions_mm")
        if self.grid and self.grid != (1, 1) and not self.pitch_mm:
            raise ValueError("a grid needs pitch_mm")
        if self.grid and self.grid[0] * self.grid[1] > MAX_LEDS:
            raise ValueError(f"past the limit of {MAX_LEDS:,} LEDs; model one module of the board")
        return self


class BoardSection(Parameters):
    size_mm: tuple[Length, Length]
    """Width and height."""
    layers: tuple[LayerSection, ...] = Field(min_length=1, max_length=16)
    """Top first. Left out: 35 µm copper, 0.1 mm dielectric and 1.6 mm aluminium."""
    leds: LedPlacement
    """Where the LEDs are."""


class Cooling(Parameters):
    part: str
    """A library name, or the path of a part file."""
    interface_W_per_m2K: float = Field(gt=0, le=1e9)
    """Conductance from the board's bottom face to the heat sink."""
    exposed_W_per_m2K: float = Field(ge=0, le=1e6)
    """Loss from the top face to the air."""
    heatsink_K_per_W: float = Field(ge=0, le=1e6)
    """Resistance from the isothermal heat sink to the air."""
    heatsink_J_per_K: float = Field(ge=0, le=1e9)
    """The heat sink's heat capacity."""


class Sensor(Parameters):
    name: Text
    """The sensor's column in telemetry."""
    x_mm: float
    """Position on the top face."""
    y_mm: float
    """Position on the top face."""
