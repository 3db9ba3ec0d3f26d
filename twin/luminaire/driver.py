"""The `driver` section."""

from typing import Annotated, Literal

from pydantic import Field

from components.capacitor import Capacitor
from components.driver.datasheet import Datasheet
from components.driver.failure import DriverFailureLaw
from components.parameters import Parameters
from twin.luminaire.fields import AnyCase


class Mains(Parameters):
    voltage_V: float = Field(default=230.0, gt=0, le=1000)
    """Rms voltage."""
    frequency_Hz: float = Field(default=50.0, ge=10, le=1000)
    """Frequency."""


class CapacitorSection(Capacitor):
    part: str
    """A library name, or the path of a part file."""


class DriverSection(Parameters):
    part: str
    """A library name, or the path of a part file."""
    topology: Annotated[Literal["flyback-pfc", "datasheet"], AnyCase] = "flyback-pfc"
    """The circuit; `datasheet` is a bought driver, and needs no SPICE."""
    air_rise_K: float = Field(ge=0, le=150)
    """The air round the driver's parts, above ambient, at full output."""
    efficiency: float = Field(gt=0, le=1)
    """LED power over mains power."""
    mains: Mains = Field(default_factory=Mains)
    """The supply."""
    capacitor: CapacitorSection
    """The output capacitor."""
    failure: DriverFailureLaw
    """Random failure of the rest of the driver."""
    datasheet: Datasheet
    """Ripple and life of a bought driver."""
