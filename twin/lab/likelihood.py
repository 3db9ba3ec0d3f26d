"""Maximum likelihood for a few parameters, and intervals for whatever follows from them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from components.physics import Array

Cost = Callable[[Array], float]
Interval = tuple[float, float]

_ROUNDS = 6
_SETTLED = 0.007  # standard errors from the optimum
_LEAST_GAIN = 0.01  # of log-likelihood, for which another round is run
_PROBE = 0.2  # standard errors; the step of the differences that give the curvature
_FLATTEST = 1e-4


@dataclass(frozen=True)
class Estimate:
    parameters: Array
    root: Array
    """The covariance is root @ root.T."""
    ln_likelihood: float
    converged: bool
    freedom: float = np.inf
    """Degrees of freedom of the intervals' t distribution."""

    def spread(self, function: Callable[[Array], Array | float]) -> Array:
        """R such that R @ R.T is the covariance of the function's values, to first order."""
        step, centre = 1e-4, np.atleast_1d(function(self.parameters))
        moved = [function(self.parameters + step * column) - centre for column in self.root.T]
        return np.array(moved).T / step

    def interval(self, function: Callable[[Array], float]) -> Interval:
        """At 95 %. Give the function on a scale where its error is near normal."""
        half = special.stdtrit(min(self.freedom, 1e9), 0.975) * np.linalg.norm(
            self.spread(function)
        )
        value = function(self.parameters)
        return float(value - half), float(value + half)

    def positive_interval(self, ln_function: Callable[[Array], float]) -> Interval:
        low, high = np.exp(np.clip(self.interval(ln_function), -700, 700))
        return float(low), float(high)


def maximise(cost: Cost, start: Array) -> Estimate:
    """The minimum of `cost`, a negative log-likelihood.

    Each round of BFGS runs in coordinates in which the last curvature is the identity, so the
    parameters' units and correlations do not matter.
    """

    def guarded(parameters: Array) -> float:
        with np.errstate(all="ignore"):
            value = cost(parameters)
        return value if np.isfinite(value) else 1e30

    best, lowest = np.array(start, float), guarded(start)
    root = np.diag(_steps(guarded, best) / _PROBE)
    for round_number in range(_ROUNDS):
        with np.errstate(all="ignore"):
            found = optimize.minimize(
                lambda shift, at=best, axes=root: guarded(at + axes @ shift),
                np.zeros(len(best)),
                method="BFGS",
                options={"gtol": 2e-3, "eps": 1e-4, "maxiter": 60},
            )
        gain, lowest, best = lowest - found.fun, found.fun, best + root @ found.x
        root, slope = _covariance_root(guarded, best)
        settled = np.linalg.norm(slope @ root) < _SETTLED
        if settled or (round_number and gain < _LEAST_GAIN):
            return Estimate(best, root, -lowest, lowest < 1e30)
    return Estimate(best, root, -lowest, False)


def _steps(cost: Cost, at: Array) -> Array:
    """For each parameter alone, a step of about `_PROBE` standard errors; at most 0.5."""
    centre, steps = cost(at), np.full(len(at), 0.01)
    for index, axis in enumerate(np.eye(len(at))):
        for _ in range(8):
            bend = abs(cost(at + steps[index] * axis) + cost(at - steps[index] * axis) - 2 * centre)
            factor = np.clip(_PROBE / np.sqrt(bend + 1e-12), 0.03, 10)
            steps[index] = min(steps[index] * factor, 0.5)
            if 0.3 < factor < 3 or steps[index] == 0.5:
                break
    return steps


def _covariance_root(cost: Cost, at: Array) -> tuple[Array, Array]:
    """From the curvature, in which a flat direction counts as nearly flat; and the gradient."""
    steps, centre = _steps(cost, at), cost(at)
    moves = np.diag(steps)
    ahead, behind = (np.array([cost(at + sign * move) for move in moves]) for sign in (1, -1))
    bends = ahead + behind - 2 * centre
    hessian = np.diag(bends)
    for i, j in zip(*np.triu_indices(len(at), 1), strict=True):
        both = cost(at + moves[i] + moves[j]) + cost(at - moves[i] - moves[j]) - 2 * centre
        hessian[i, j] = hessian[j, i] = (both - bends[i] - bends[j]) / 2
    curvatures, axes = np.linalg.eigh(hessian)
    root = moves @ axes / np.sqrt(np.maximum(np.abs(curvatures), _FLATTEST * _PROBE**2))
    return root, (ahead - behind) / (2 * steps)
