"""Health indices: each learns from standardised healthy rows, and scores strange rows high."""

from collections.abc import Callable

import numpy as np

from components.physics import Array

Index = Callable[[Array], Array]
Method = Callable[[Array, int], Index]
"""From healthy rows (readings × channels) and a seed, to the index."""

# No direction is taken to be quieter than this, so a singular covariance has an inverse.
MIN_VARIANCE = 1e-4


def whitening(healthy: Array) -> Array:
    """The matrix W for which the rows of (x − mean) W have unit covariance."""
    variances, directions = np.linalg.eigh(np.atleast_2d(np.cov(healthy, rowvar=False)))
    return directions / np.sqrt(np.maximum(variances, MIN_VARIANCE))


def euclidean(healthy: Array, seed: int) -> Index:
    """Distance from the healthy mean."""
    centre = healthy.mean(axis=0)
    return lambda rows: np.linalg.norm(rows - centre, axis=1)


def mahalanobis(healthy: Array, seed: int) -> Index:
    """Squared Mahalanobis distance over the number of channels: near 1 while healthy."""
    centre, whiten = healthy.mean(axis=0), whitening(healthy)
    return lambda rows: (((rows - centre) @ whiten) ** 2).mean(axis=1)


METHODS: dict[str, Method] = {"euclidean": euclidean, "mahalanobis": mahalanobis}
