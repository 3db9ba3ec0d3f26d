"""A power of time with unit-to-unit effects, fitted to the readings themselves.

A reading is y = link(z) + c + noise, where the damage is z = exp(a + u + (m + v) x + stress terms)
and x = ln(t / pivot). The unit's u and v are jointly normal, and are integrated out by adaptive
Gauss-Hermite quadrature. Its c is the error of the 0 h reading, which all its later readings share.
Nothing is transformed, so a reading above 100 % counts like any other.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from components.physics import Array, Numeric
from twin.lab.conditions import Stress
from twin.lab.likelihood import Estimate, maximise
from twin.lab.terms import StressLaw

_QUIETEST = 1e-4  # of the initial value; keeps the likelihood of noiseless data finite
_NODES, _WEIGHTS = special.roots_hermitenorm(3)
_GRID = np.array(np.meshgrid(_NODES, _NODES)).reshape(2, -1)
_LN_WEIGHTS = np.log(np.outer(_WEIGHTS, _WEIGHTS).ravel() / (2 * np.pi)) + (_GRID**2).sum(0) / 2


@dataclass(frozen=True)
class Path:
    """One unit's readings after 0 h."""

    unit: str

    hours: Array
    values: Array
    stress: Stress


@dataclass(frozen=True)
class Form:
    decays: bool
    """The link is exp(−z) if so, else z."""
    stress_scales_time: bool
    """Whether the stress terms multiply the time, and so are raised to the power m."""
    effects: int
    """0 for no scatter between units, 1 for u, 2 for u and v."""

    def link(self, damage: Numeric) -> Numeric:
        return np.exp(-damage) if self.decays else damage


@dataclass(frozen=True)
class Population:
    """The parameters, read out of the fit's vector."""

    level: float
    power: float
    noise: float
    shared_noise: float
    root: Array
    """(u, v) = root @ two independent standard normals."""

    def sigma_at(self, x: Numeric) -> Numeric:
        """The standard deviation of ln z between units."""
        return np.hypot(self.root[0, 0] + self.root[1, 0] * x, self.root[1, 1] * x)


@dataclass(frozen=True)
class MixedFit:
    form: Form
    law: StressLaw
    pivot_h: float
    estimate: Estimate
    residuals: list[Array]
    """For each path, the readings less the unit's own fitted curve."""

    def population(self, parameters: Array | None = None) -> Population:
        chosen = self.estimate.parameters if parameters is None else parameters
        return _population(chosen[len(self.law.free) :])

    def ln_damage(self, hours: Numeric, stress: Stress, parameters: Array | None = None) -> Numeric:
        """ln z of the median unit."""
        chosen = self.estimate.parameters if parameters is None else parameters
        people, terms = self.population(chosen), self.law.ln_rate(stress, chosen)
        terms *= people.power if self.form.stress_scales_time else 1
        return people.level + terms + people.power * np.log(hours / self.pivot_h)

    def ln_life_h(self, damage: float, share: float, stress: Stress, parameters: Array) -> float:
        """ln of the time by which `share` of the units have reached the damage; NaN if never."""
        people = self.population(parameters)
        short = np.log(damage) - self.ln_damage(self.pivot_h, stress, parameters)

        def excess(x: float) -> float:
            return people.power * x - short - special.ndtri(share) * people.sigma_at(x)

        x50 = short / people.power
        if not excess(x50 - 50) < 0 < excess(x50 + 1e-6):
            return np.nan
        return np.log(self.pivot_h) + optimize.brentq(excess, x50 - 50, x50 + 1e-6, xtol=1e-13)

    def quantile_curve(self, hours: Array, stress: Stress, share: float = 0.5) -> Array:
        sigma = self.population().sigma_at(np.log(hours / self.pivot_h))
        return self.form.link(np.exp(self.ln_damage(hours, stress) + special.ndtri(share) * sigma))

    def mean_curve(self, hours: Array, stress: Stress) -> Array:
        nodes, weights = special.roots_hermitenorm(15)
        curves = [self.quantile_curve(hours, stress, share) for share in special.ndtr(nodes)]
        return np.average(curves, axis=0, weights=weights)


def _population(own: Array) -> Population:
    level, power, ln_noise, angle, u_1, v_1, v_2 = np.r_[own, np.zeros(7 - len(own))]
    noise = np.hypot(np.exp(ln_noise), _QUIETEST)
    # The 0 h reading is no noisier than the others.
    return Population(level, power, noise, noise * np.sin(angle), np.array([[u_1, 0], [v_1, v_2]]))


class _Likelihood:
    """All units at once, padded to one length. Arrays are [reading, unit]."""

    def __init__(self, paths: Sequence[Path], form: Form, law: StressLaw) -> None:
        self.form = form
        self.counts = np.array([len(path.hours) for path in paths])
        self.given = (np.arange(self.counts.max())[:, None] < self.counts).astype(float)
        ln_hours = np.concatenate([np.log(path.hours) for path in paths])
        self.pivot_h = float(np.exp(np.quantile(ln_hours, 0.7)))
        self.x = self._padded(ln_hours - np.log(self.pivot_h))
        # Rounding makes percent and fractions one and the same input.
        self.y = self._padded(np.concatenate([path.values for path in paths]).round(10))
        self.severities, self.held = law.design([path.stress for path in paths])
        self.modes = np.zeros((2, len(paths)))

    def _padded(self, flat: Array) -> Array:
        padded = np.zeros(self.given.T.shape)
        padded[self.given.T > 0] = flat
        return padded.T.copy()

    def ln_median(self, coefficients: Array, level: float, power: float) -> Array:
        terms = self.severities @ coefficients + self.held
        return level + power * self.x + terms * (power if self.form.stress_scales_time else 1)

    def misfit(self, ln_damage: Array) -> Array:
        return (self.y - self.form.link(np.exp(np.minimum(ln_damage, 30)))) * self.given

    def unpack(self, parameters: Array) -> tuple[Population, Array, Array]:
        """The population, ln z of the median unit, and what each normal adds to it."""
        count = self.severities.shape[1]
        people = _population(parameters[count:])
        loads = np.array(
            [people.root[0, 0] + people.root[1, 0] * self.x, people.root[1, 1] * self.x]
        )
        return people, self.ln_median(parameters[:count], people.level, people.power), loads

    def __call__(self, parameters: Array) -> float:
        people, median, loads = self.unpack(parameters)
        inflation = 1 + self.counts * (people.shared_noise / people.noise) ** 2
        shrink = (1 - 1 / inflation) / self.counts

        def product(a: Array, b: Array) -> Array:
            """aᵀ Σ⁻¹ b for each unit, with Σ the covariance of its noise."""
            crossed = np.einsum("...ru,...ru->...u", a, b)
            return (crossed - shrink * a.sum(-2) * b.sum(-2)) / people.noise**2

        first, cross, second = self._find_modes(median, loads, product)
        # The nodes follow each unit's own posterior, through the Cholesky factor of its precision.
        rest = np.sqrt(second - cross**2 / first)
        along_second = _GRID[1, :, None] / rest
        along_first = _GRID[0, :, None] / np.sqrt(first) - cross / first * along_second
        nodes = self.modes[:, None] + np.array([along_first, along_second])
        misfit = self.misfit(median + loads[0] * nodes[0, :, None] + loads[1] * nodes[1, :, None])
        ln_terms = _LN_WEIGHTS[:, None] - (product(misfit, misfit) + (nodes**2).sum(0)) / 2
        peak = ln_terms.max(0)
        ln_integral = peak + np.log(np.exp(ln_terms - peak).sum(0) / (np.sqrt(first) * rest))
        ln_scale = self.counts * np.log(2 * np.pi * people.noise**2) + np.log(inflation)
        return float((ln_scale / 2 - ln_integral).sum())

    def _find_modes(
        self, median: Array, loads: Array, product: Callable[[Array, Array], Array]
    ) -> tuple[Array, Array, Array]:
        """Gauss-Newton from the last modes; returns the entries of each unit's 2 × 2 precision."""
        modes = self.modes
        for _ in range(40):
            damage = np.exp(np.minimum(median + loads[0] * modes[0] + loads[1] * modes[1], 30))
            fitted = self.form.link(damage)
            slopes = loads * ((-damage * fitted if self.form.decays else damage) * self.given)
            pull = product(slopes, (self.y - fitted) * self.given) - modes
            first, second = product(slopes, slopes) + 1
            cross = product(slopes[0], slopes[1])
            step = np.array([second * pull[0] - cross * pull[1], first * pull[1] - cross * pull[0]])
            step /= first * second - cross**2
            change = np.abs(loads[0] * step[0] + loads[1] * step[1]).max(0)
            modes = modes + step / np.maximum(change, 1)
            if not (step * pull).sum(0).max() > 1e-7:
                break
        self.modes = np.where(np.abs(modes) < 50, modes, 0.0)
        return first, cross, second


def fit_mixed(paths: Sequence[Path], form: Form, law: StressLaw) -> MixedFit:
    likelihood = _Likelihood(paths, form, law)
    estimate = maximise(likelihood, _start(likelihood))
    likelihood(estimate.parameters)
    _, median, loads = likelihood.unpack(estimate.parameters)
    misfit = likelihood.misfit(median + (loads * likelihood.modes[:, None]).sum(0))
    residuals = [column[:count] for column, count in zip(misfit.T, likelihood.counts, strict=True)]
    # Maximum likelihood understates scatter by the parameters that it spent; this puts them back.
    spent = len(law.free) + 1 + (not form.effects)
    count = len(paths) if form.effects else likelihood.counts.sum()
    freedom = max(count - spent, 1)
    estimate = replace(estimate, root=estimate.root * np.sqrt(count / freedom), freedom=freedom)
    return MixedFit(form, law, likelihood.pivot_h, estimate, residuals)


def _start(likelihood: _Likelihood) -> Array:
    """Least squares with no scatter, and the noise from the steps between readings."""
    count = likelihood.severities.shape[1]
    readings = likelihood.y[likelihood.given > 0]
    damage = -np.log(np.maximum(readings, 1e-3)) if likelihood.form.decays else readings
    level = np.log(max(np.quantile(damage, 0.7), 1e-3))

    def misfit(guess: Array) -> Array:
        return likelihood.misfit(likelihood.ln_median(guess[:count], *guess[count:]))

    lower = np.r_[np.full(count + 1, -np.inf), 0.02]
    pooled = optimize.least_squares(
        lambda guess: misfit(guess).ravel(),
        np.r_[np.zeros(count), level, 0.8],
        bounds=(lower, np.inf),
        x_scale="jac",
        max_nfev=200,
    ).x
    steps = np.diff(misfit(pooled), axis=0)[likelihood.given[1:] > 0]
    noise = max(steps.std() / np.sqrt(2) if len(steps) else 0.0, _QUIETEST)
    scatter = [[], [0.5, 0.25], [0.5, 0.25, 0.0, 0.05]][likelihood.form.effects]
    return np.r_[pooled, np.log(noise), scatter]
