"""The LEDs' operating point, solved together with the board, for many units at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from components import led
from components.physics import Array, Numeric
from thermal_models.reduced import ReducedModel
from twin.design import Design

# The laws are straight lines in junction temperature; this is where they are drawn.
_TANGENT_C = 70.0
_HOTTEST_C = 600.0
_TOLERANCE_K = 0.01
_SHARING_PASSES = 4
_FOLDBACK_PASSES = 4


@dataclass(frozen=True)
class Health:
    """What ageing has done to the heat path. The defaults are a new, nominal luminaire."""

    flux_rel: Numeric = 1.0
    crack_K_per_W: Numeric = 0.0
    heatsink_factor: Numeric = 1.0
    carrying: Array | None = None
    """By [string, unit]: 1 for a string that conducts, 0 for an open one. None: all conduct."""
    unshorted: Numeric = 1.0


@dataclass(frozen=True)
class OperatingPoint:
    """By [LED, unit], except that `current_A` is by unit where all LEDs carry the same."""

    drive_A: Array
    """By unit: the driver's output over the number of strings."""
    current_A: Array
    heat_W: Array
    case_C: Array
    junction_C: Array


@dataclass(frozen=True)
class LedBoard:
    """The LEDs on their board and heat sink: a luminaire without its driver."""

    design: Design
    thermal: ReducedModel

    def solve(self, ambient_C: Array, current_A: Array, health: Health) -> OperatingPoint:
        """The steady state at each unit's ambient and set current, after any foldback."""
        point = self._share(ambient_C, current_A, health)
        foldback = self.design.luminaire.mission.foldback
        if foldback is None:
            return point
        slope = (1 - foldback.least_level) / (foldback.end_C - foldback.start_C)
        level = np.ones_like(current_A)
        for _ in range(_FOLDBACK_PASSES):
            # Newton's step on the foldback line, the rise growing a little faster than the current.
            hottest_C = point.case_C.max(axis=0)
            wanted = 1 - slope * (hottest_C - foldback.start_C)
            gain = 1.2 * slope * (hottest_C - ambient_C) / level
            level = np.clip(level + (wanted - level) / (1 + gain), foldback.least_level, 1.0)
            point = self._share(ambient_C, current_A * level, health)
        return point

    def nominal(self, ambient_C: float, level: float = 1.0) -> OperatingPoint:
        """One new luminaire with no scatter; its arrays have a single column."""
        current_A = self.design.luminaire.led.current_A * level
        return self.solve(np.array([ambient_C]), np.array([current_A]), Health())

    def power_W(self, point: OperatingPoint) -> Array:
        """Each unit's electrical power into its LEDs."""
        voltage_V = self.design.circuit.diode.voltage_V(point.current_A, point.junction_C)
        return (point.current_A * voltage_V).sum(axis=0)

    def _share(self, ambient_C: Array, drive_A: Array, health: Health) -> OperatingPoint:
        """Parallel strings share the current so that their voltages are equal."""
        wiring, diode = self.design.circuit.wiring, self.design.circuit.diode
        if wiring.parallel == 1:
            return self._balance(ambient_C, drive_A, drive_A, health)
        carrying = np.ones((wiring.parallel, 1)) if health.carrying is None else health.carrying
        string_A = drive_A * carrying * wiring.parallel / carrying.sum(axis=0)
        for _ in range(_SHARING_PASSES):
            current_A = np.repeat(string_A, wiring.series, axis=0)
            point = self._balance(ambient_C, drive_A, current_A, health)
            mean_C = point.junction_C.reshape(wiring.parallel, wiring.series, -1).mean(axis=1)
            led_V = diode.voltage_V(string_A, mean_C)
            siemens = carrying / diode.dynamic_ohm(np.maximum(string_A, 1e-9), mean_C)
            common_V = (siemens * led_V).sum(axis=0) / siemens.sum(axis=0)
            string_A = np.maximum(string_A + siemens * (common_V - led_V), 0.0)
        return point

    def _balance(
        self, ambient_C: Array, drive_A: Array, current_A: Array, health: Health
    ) -> OperatingPoint:
        """Heat is linear in junction temperature, so the package and the sink are solved exactly.

        Only the weak coupling through the board is iterated, a number of times fixed by the
        design, so that no unit's result depends on which others are solved with it.
        """
        part, diode = self.design.luminaire.led, self.design.circuit.diode
        thermal, share = self.thermal, self.thermal.sink_share
        warmer_C = _TANGENT_C + 1
        power_W = current_A * diode.voltage_V(current_A, _TANGENT_C)
        power_W_per_K = current_A * diode.voltage_V(current_A, warmer_C) - power_W
        light_W = led.light_W(part, current_A, _TANGENT_C)
        light_W_per_K = led.light_W(part, current_A, warmer_C) - light_W
        above_K = ambient_C - _TANGENT_C
        resistance = part.junction_to_case_K_per_W + health.crack_K_per_W
        slope = power_W_per_K - health.flux_rel * light_W_per_K
        gain = health.unshorted / np.maximum(1 - slope * resistance, 0.05)
        cold_W = (power_W - health.flux_rel * light_W + slope * above_K) * gain
        shape = (len(share), len(ambient_C))
        cold_W, slope = np.broadcast_to(cold_W, shape), np.broadcast_to(slope * gain, shape)
        sink_K_per_W = thermal.sink_K_per_W(health.heatsink_factor)
        sink_K_per_W = sink_K_per_W / np.maximum(1 - sink_K_per_W * (share**2 @ slope), 0.05)
        sink_slope = slope * share[:, None]
        heat_W = cold_W + sink_slope * (sink_K_per_W * (share @ cold_W))
        for _ in range(self._board_passes):
            board_K = thermal.board_K_per_W @ heat_W
            heat_W = cold_W + slope * board_K
            sink_K = sink_K_per_W * (share @ heat_W)
            heat_W += sink_slope * sink_K
        np.maximum(heat_W, 0.0, out=heat_W)
        case_C = board_K + share[:, None] * sink_K + ambient_C + health.crack_K_per_W * heat_W
        np.clip(case_C, ambient_C, _HOTTEST_C, out=case_C)
        junction_C = case_C + part.junction_to_case_K_per_W * heat_W
        return OperatingPoint(drive_A, current_A, heat_W, case_C, junction_C)

    @cached_property
    def _board_passes(self) -> int:
        part, diode = self.design.luminaire.led, self.design.circuit.diode
        slope_W_per_K = max(
            abs(part.current_A * diode.coefficient_V_per_K(part.current_A, _TANGENT_C)),
            abs(part.flux_per_K * led.light_W(part, part.current_A, part.reference_C)),
        )
        board_K_per_W = self.thermal.board_K_per_W.sum(axis=1).max()
        gain = np.clip(slope_W_per_K * board_K_per_W, 1e-6, 0.7)
        rise_K = board_K_per_W * led.heat_W(part, diode, part.current_A, _TANGENT_C)
        return max(1, int(np.ceil(np.log(_TOLERANCE_K / max(rise_K, 1.0)) / np.log(gain))))
