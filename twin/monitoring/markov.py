"""A hidden Markov model of health: two healthy regimes, then a drifting and a failing state."""

import logging
import warnings
from collections.abc import Callable

import numpy as np

from components.physics import Array

HEALTHY_REGIMES = 2
# The unhealthy states are centred on health, and so many times as wide.
_WIDTHS = (4.0, 16.0)
_SWITCH_PROBABILITY = 1e-3
# Keeps a regime from collapsing onto a few readings; in standardised units.
_ADDED_VARIANCE = 0.25


def hmm(healthy: Array, seed: int) -> Callable[[Array], Array]:
    """−ln P(healthy), given the readings up to each one."""
    from scipy.stats import multivariate_normal

    means, covariances, regimes = _healthy_regimes(healthy, seed)
    identity = np.eye(healthy.shape[1])
    states = [
        multivariate_normal(mean, covariance + _ADDED_VARIANCE * identity)
        for mean, covariance in zip(means, covariances, strict=True)
    ] + [multivariate_normal(healthy.mean(axis=0), width**2 * identity) for width in _WIDTHS]
    transitions = np.eye(len(states))
    transitions[:HEALTHY_REGIMES, :HEALTHY_REGIMES] = regimes
    transitions += _SWITCH_PROBABILITY
    transitions /= transitions.sum(axis=1, keepdims=True)

    def index(rows: Array) -> Array:
        from scipy.special import logsumexp

        ln_density = np.column_stack([state.logpdf(rows) for state in states])
        ln_belief = filtered(ln_density, transitions, transitions[0])
        return -logsumexp(ln_belief[:, :HEALTHY_REGIMES], axis=1)

    return index


def filtered(ln_density: Array, transitions: Array, start: Array) -> Array:
    """ln P(state | readings so far) by [reading, state].

    hmmlearn's own posteriors look ahead, which would date an alarm before it could be known.
    """
    ln_density = ln_density - ln_density.max(axis=1, keepdims=True)
    priors, prior = np.empty_like(ln_density), start
    for row, density in enumerate(np.exp(ln_density)):
        priors[row] = prior / (prior @ density)
        prior = (priors[row] * density) @ transitions
    return np.log(priors) + ln_density


def _healthy_regimes(healthy: Array, seed: int) -> tuple[Array, Array, Array]:
    from hmmlearn.hmm import GaussianHMM

    # It logs each rounding error in the likelihood as a failure to converge.
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)
    model = GaussianHMM(
        HEALTHY_REGIMES, "diag", transmat_prior=2.0, means_weight=1e-3, random_state=seed
    )
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # its own NumPy use
        model.fit(healthy)
    return model.means_, model.covars_, model.transmat_
