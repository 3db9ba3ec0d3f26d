"""The driver's parts other than the capacitor, as one failure rate that grows with heat."""

from pydantic import Field

from components.parameters import Celsius, Parameters
from components.physics import Numeric, arrhenius


class DriverFailureLaw(Parameters):
    rate_FIT: float = Field(ge=0)
    """Failures in 10⁹ operating hours at `reference_C`."""
    reference_C: Celsius
    """The driver's air temperature at which `rate_FIT` holds."""
    activation_eV: float = Field(ge=0, le=3)
    """Activation energy."""


def hazard_per_h(law: DriverFailureLaw, air_C: Numeric) -> Numeric:
    """λ = λ_ref × exp(Ea/k (1/T_ref − 1/T)), while the driver runs."""
    return law.rate_FIT * 1e-9 * arrhenius(air_C, law.reference_C, law.activation_eV)
