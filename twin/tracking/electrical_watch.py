"""Current, voltage, power and the driver's flags: LED faults, driver trouble, day burning."""

from dataclasses import dataclass

import numpy as np

from components.physics import Array
from twin.tracking.almanac import Almanac
from twin.tracking.findings import Finding, each_day
from twin.tracking.ledger import LEVEL_CLASSES
from twin.tracking.nominal import Nominal
from twin.tracking.records import AlarmKind, Mask
from twin.tracking.series import Memory, latest, ratio, running, streaks
from twin.tracking.timeline import Timeline, first_known

_FLAGS: dict[str, tuple[AlarmKind, str, str]] = {
    "led_open": ("led-open", "dark", "an open LED circuit"),
    "led_short": ("led-short", "short", "a shorted LED circuit"),
    "lamp_failure": ("led-open", "dark", "a failed light source"),
    "driver_failure": ("driver-trouble", "dark", "a failure of its own"),
    "thermal_shutdown": ("driver-trouble", "driver", "a thermal shutdown"),
    "thermal_derating": ("driver-trouble", "driver", "thermal derating"),
}
_PERSISTENCE = 4
_SIGMAS = 2.8
_LEAST_LEARNED = 3
_FOLLOWED_READINGS = 40
_SHORT_SHARE = 0.55
_LEAST_VOLTAGE_STEP = 0.008
_OPEN_VOLTAGE_STEP = 0.03
_POWER_STEP = 0.06
_CURRENT_STEP = 0.12
_NOISE_WHEN_UNKNOWN = 0.01
_BURNING_EXTRA_H = 4.0
_BURNING_DAYS = 2


@dataclass(frozen=True)
class ElectricalReport:
    findings: list[Finding]
    predicted: dict[str, Array]
    whole: Mask
    """The readings before the first sign of a lost LED."""


@dataclass(frozen=True)
class Steps:
    """A log ratio's departure from its baseline at each level, and the noise of that."""

    departure: Array
    noise: Array

    def beyond(self, least: float, memory: Memory, key: str) -> Mask:
        """Where it has stayed past `least`, which is negative for a fall."""
        rows = np.isfinite(self.departure)
        limit = np.maximum(abs(least), _SIGMAS * self.noise[rows])
        lasting = np.zeros(len(rows), bool)
        past = np.sign(least) * self.departure[rows] > limit
        lasting[rows] = streaks(past, memory, key) >= _PERSISTENCE
        return lasting

    def percent(self, row: int) -> str:
        return f"{100 * abs(np.expm1(self.departure[row])):.1f} %"


class ElectricalWatch:
    def __init__(self, nominal: Nominal, almanac: Almanac) -> None:
        self.nominal, self.almanac = nominal, almanac
        week_h = np.max([np.roll(almanac.lit_h, shift) for shift in range(-3, 4)], axis=0)
        self.burning_h = np.maximum(week_h + _BURNING_EXTRA_H, min(week_h.max() + 1, 20.0))
        self.dark_h = 1.5 * almanac.longest_off_h + 24

    def check(self, line: Timeline, ambient_C: Array, memory: Memory) -> ElectricalReport:
        readings, nominal = line.readings, self.nominal
        level = np.where(line.lit, line.level, np.nan)
        expected_V = nominal.voltage_V(level, ambient_C)
        voltage = _steps(readings["voltage_V"], expected_V, line, memory, "voltage", follows=True)
        lost_leds = self._lost_leds(line, voltage, memory)
        measured = np.isfinite(readings["current_A"])
        expected_W = nominal.power_W(level, first_known(readings["voltage_V"], expected_V))
        power = _steps(
            readings["power_W"], np.where(measured, expected_W, np.nan), line, memory, "power"
        )
        current = _steps(
            np.where(measured, level, np.nan), readings["level"], line, memory, "current"
        )
        flagged = _flagged(line)
        faults = np.zeros(len(level))
        faults[
            [
                each.row
                for each in lost_leds + flagged
                if each.fault != "dark" and each.kind != "driver-trouble"
            ]
        ] = 1
        findings = [
            *flagged,
            *lost_leds,
            *self._dark(line, memory),
            *self._burning(line, memory),
            *_driver_trouble(line, power, current, memory),
        ]
        predicted = {
            name: readings[name] * np.exp(-steps.departure)
            for name, steps in (("voltage_V", voltage), ("power_W", power))
        }
        return ElectricalReport(findings, predicted, running(faults, memory, "led_faults") == 0)

    def _lost_leds(self, line: Timeline, voltage: Steps, memory: Memory) -> list[Finding]:
        wiring = self.nominal.wiring
        least = max(_SHORT_SHARE / wiring.series, _LEAST_VOLTAGE_STEP)
        findings = each_day(
            voltage.beyond(-least, memory, "short"),
            line.days,
            "led-short",
            "short",
            lambda row: (
                f"The voltage fell by {voltage.percent(row)} at the same current; "
                f"one shorted LED in {wiring.series} takes {100 / wiring.series:.1f} %."
            ),
        )
        if wiring.parallel == 1:
            return findings
        return findings + each_day(
            voltage.beyond(max(_OPEN_VOLTAGE_STEP / (wiring.parallel - 1), 0.015), memory, "open"),
            line.days,
            "led-open",
            "string",
            lambda row: (
                f"The voltage rose by {voltage.percent(row)} at the same current: "
                "a string has opened, and the others carry its share."
            ),
        )

    def _dark(self, line: Timeline, memory: Memory) -> list[Finding]:
        """No current: at once if the driver is pushing, else after longer than any off time."""
        voltage_V, off = line.readings["voltage_V"], line.level == 0
        full_V = self.nominal.voltage_V(np.ones(1), self.nominal.twin.ambient_C)[0]
        lit_V = np.append(memory.get("highest_V", 0.0), np.where(line.lit, voltage_V, 0.0))
        highest_V = np.fmax.accumulate(lit_V)
        memory["highest_V"] = float(highest_V[-1])
        rests_low = running(off & (voltage_V < full_V / 2), memory, "rests") >= _LEAST_LEARNED
        above_lit = voltage_V > 1.05 * np.where(highest_V[1:] > 0, highest_V[1:], 1.05 * full_V)
        known = np.isfinite(line.level) & np.isfinite(voltage_V)
        pushing = off & (voltage_V > full_V / 2) & (rests_low | above_lit)
        opened = np.zeros(len(off), bool)
        opened[known] = streaks(pushing[known], memory, "pushing") >= _PERSISTENCE

        off_h = running(line.held_h * off, memory, "off_h")
        when_lit_h = latest(line.time_s, np.where(line.lit, off_h, np.nan), memory, "off_when_lit")
        dark_h = off_h - np.nan_to_num(when_lit_h[0])
        dark = off & (dark_h > self.dark_h)
        if line.lit.any() or (opened | dark).any():
            last = np.flatnonzero(line.lit | opened | dark)[-1]
            memory["is_dark"] = bool(not line.lit[last])

        def since(row: int) -> str:
            return f"No current for {dark_h[row]:.0f} h, though the schedule has lit hours"

        no_output = voltage_V < full_V / 2
        cases: list[tuple[Mask, AlarmKind, str]] = [
            (dark & no_output, "driver-trouble", ", and no voltage: the driver or its supply."),
            (dark & ~no_output, "led-open", ": an LED is open, or the driver has failed."),
        ]
        findings = each_day(
            opened,
            line.days,
            "led-open",
            "dark",
            lambda row: (
                f"The driver gives {voltage_V[row]:.0f} V but no current flows: "
                "an LED or its joint is open."
            ),
        )
        for rows, kind, cause in cases:
            findings += each_day(
                rows, line.days, kind, "dark", lambda row, cause=cause: since(row) + cause
            )  # type: ignore[misc]
        return findings

    def _burning(self, line: Timeline, memory: Memory) -> list[Finding]:
        days = line.days
        lit_h, date = days.sum(line.held_h * line.lit), line.date[days.last]
        coarse_h = np.maximum(np.maximum.reduceat(line.held_h, days.first) - 1, 0.0)
        burning = streaks(lit_h > self.burning_h[date] + coarse_h, memory, "burning")
        return [
            Finding(
                int(days.last[day]),
                "day-burning",
                "burning",
                f"Lit for {min(lit_h[day], 24):.0f} h a day, where the schedule has "
                f"{self.almanac.lit_h[date[day]]:.0f} h: check the photocell or the relay.",
                whole_day=True,
            )
            for day in np.flatnonzero(burning >= _BURNING_DAYS)
        ]


def _flagged(line: Timeline) -> list[Finding]:
    findings = []
    for flag, (kind, fault, text) in _FLAGS.items():
        if flag in line.readings.channels:
            message = f"The driver reports {text}."
            findings += each_day(
                line.readings[flag] > 0, line.days, kind, fault, lambda _, message=message: message
            )  # type: ignore[misc]
    return findings


def _driver_trouble(line: Timeline, power: Steps, current: Steps, memory: Memory) -> list[Finding]:
    wasteful = power.beyond(_POWER_STEP, memory, "wasteful")
    astray = current.beyond(-_CURRENT_STEP, memory, "weak")
    astray |= current.beyond(_CURRENT_STEP, memory, "strong")
    return each_day(
        wasteful,
        line.days,
        "driver-trouble",
        "driver",
        lambda row: f"The driver draws {power.percent(row)} more power for the same output.",
    ) + each_day(
        astray,
        line.days,
        "driver-trouble",
        "driver",
        lambda row: f"The current has moved by {current.percent(row)} at the same set level.",
    )


def _steps(
    measured: Array,
    expected: Array,
    line: Timeline,
    memory: Memory,
    key: str,
    follows: bool = False,
) -> Steps:
    """A day is judged by the days before it. A baseline that `follows` forgets slow change."""
    departure, noise = np.full((2, len(measured)), np.nan)
    rows = np.flatnonzero((measured > 0) & (expected > 0))
    if not len(rows):
        return Steps(departure, noise)
    values = np.log(measured[rows] / expected[rows])
    classes = np.minimum(np.rint(10 * line.level[rows]), LEVEL_CLASSES - 1).astype(int)
    groups, group = np.unique(line.days.of[rows] * LEVEL_CLASSES + classes, return_inverse=True)
    counts = np.bincount(group)
    means = np.bincount(group, values) / counts
    squares = ratio(np.bincount(group, (values - means[group]) ** 2), counts - 1)
    learned, before = memory.setdefault(f"{key}_baselines", {}), []
    columns = (groups % LEVEL_CLASSES, counts, means, squares)
    for level, count, mean, square in zip(*(each.tolist() for each in columns), strict=True):
        seen, baseline, variance = learned.get(str(level), (0, mean, _NOISE_WHEN_UNKNOWN**2))
        before.append((baseline if seen >= _LEAST_LEARNED else np.nan, variance))
        share = count / (min(seen, _FOLLOWED_READINGS) + count)
        square = min(square if count > 1 else (mean - baseline) ** 2, 9 * variance + 1e-6)
        variance += min(share, 0.3) * (square - variance)
        if follows or seen < 2 * _FOLLOWED_READINGS:
            baseline += min(share, 0.5 if seen else 1.0) * (mean - baseline)
        learned[str(level)] = (seen + count, baseline, variance)
    baselines, variances = np.array(before)[group].T
    departure[rows], noise[rows] = values - baselines, np.sqrt(variances)
    return Steps(departure, noise)
