"""The LED as a SPICE diode, so that the engine and ngspice use one voltage law."""

from dataclasses import dataclass, replace

import numpy as np

from components.physics import BOLTZMANN_EV_PER_K, Numeric, kelvin


@dataclass(frozen=True)
class Diode:
    """SPICE's IS, N, RS, EG, XTI and TNOM. The defaults of EG and XTI are silicon's."""

    saturation_A: float
    emission: float
    series_ohm: float
    bandgap_eV: float = 1.11
    saturation_exponent: float = 3.0
    nominal_C: float = 27.0

    def voltage_V(self, current_A: Numeric, junction_C: Numeric) -> Numeric:
        """V = N Vt ln(1 + I/IS(T)) + I RS.

        IS(T) = IS (T/Tn)^(XTI/N) exp((T/Tn − 1) EG / (N Vt)), with Vt = kT/q.
        """
        ratio = kelvin(junction_C) / kelvin(self.nominal_C)
        slope_V = self._slope_V(junction_C)
        ln_saturation = (
            np.log(self.saturation_A)
            + (ratio - 1) * self.bandgap_eV / slope_V
            + self.saturation_exponent / self.emission * np.log(ratio)
        )
        return slope_V * np.log1p(current_A * np.exp(-ln_saturation)) + current_A * self.series_ohm

    def dynamic_ohm(self, current_A: Numeric, junction_C: Numeric) -> Numeric:
        """dV/dI = N Vt / I + RS, for a current well above IS."""
        return self._slope_V(junction_C) / current_A + self.series_ohm

    def coefficient_V_per_K(self, current_A: Numeric, junction_C: Numeric) -> Numeric:
        """dV/dT at constant current."""
        return self.voltage_V(current_A, junction_C + 0.5) - self.voltage_V(
            current_A, junction_C - 0.5
        )

    def with_coefficient(self, coefficient_V_per_K: float, current_A: float) -> "Diode":
        """The same curve at the nominal temperature, moving linearly with temperature.

        With XTI = 0 the law gives dV/dT = (V_junction − EG) / Tn, which fixes EG.
        """
        junction_V = self.voltage_V(current_A, self.nominal_C) - current_A * self.series_ohm
        bandgap_eV = junction_V - coefficient_V_per_K * kelvin(self.nominal_C)
        return replace(self, bandgap_eV=float(bandgap_eV), saturation_exponent=0.0)

    def _slope_V(self, junction_C: Numeric) -> Numeric:
        return self.emission * BOLTZMANN_EV_PER_K * kelvin(junction_C)


def diode_through(
    current_A: float, voltage_V: float, junction_C: float, emission: float, series_ohm: float
) -> Diode:
    """The diode with this N and RS whose curve passes through one data-sheet point."""
    slope_V = emission * BOLTZMANN_EV_PER_K * kelvin(junction_C)
    saturation_A = current_A / np.expm1((voltage_V - current_A * series_ohm) / slope_V)
    return Diode(float(saturation_A), emission, series_ohm, nominal_C=junction_C)
