"""Health indices: each learns from standardised healthy rows, and scores strange rows high."""

from collections.abc import Callable

import numpy as np

from components.physics import Array
from twin.monitoring.markov import hmm

Index = Callable[[Array], Array]
Method = Callable[[Array, int], Index]
"""From healthy rows (readings × channels) and a seed, to the index."""

# No direction is taken to be quieter than this, so a singular covariance has an inverse.
MIN_VARIANCE = 0.01
_KEPT_VARIANCE = 0.9
_CLUSTERS = 4
_NEIGHBOURS = 5
_MAP_SIDE = 4
_MAP_STEPS = 500


def euclidean(healthy: Array, seed: int) -> Index:
    """Distance from the healthy mean."""
    centre = healthy.mean(axis=0)
    return lambda rows: np.linalg.norm(rows - centre, axis=1)


def whitening(healthy: Array) -> Array:
    """The matrix W for which the rows of (x − mean) W have unit covariance."""
    variances, directions = np.linalg.eigh(np.atleast_2d(np.cov(healthy, rowvar=False)))
    return directions / np.sqrt(np.maximum(variances, MIN_VARIANCE))


def mahalanobis(healthy: Array, seed: int) -> Index:
    """Squared Mahalanobis distance over the number of channels: near 1 while healthy."""
    centre, whiten = healthy.mean(axis=0), whitening(healthy)
    return lambda rows: (((rows - centre) @ whiten) ** 2).mean(axis=1)


def pca(healthy: Array, seed: int) -> Index:
    """Hotelling's T² in the main components plus the squared error outside them, each scaled."""
    from sklearn.decomposition import PCA

    model = PCA(_KEPT_VARIANCE, svd_solver="full").fit(healthy)

    def parts(rows: Array) -> Array:
        scores = model.transform(rows)
        t_squared = (scores**2 / model.explained_variance_).sum(axis=1)
        error = ((rows - model.inverse_transform(scores)) ** 2).sum(axis=1)
        return np.column_stack([t_squared, error])

    usual = np.maximum(parts(healthy).mean(axis=0), MIN_VARIANCE)
    return lambda rows: (parts(rows) / usual).sum(axis=1)


def kmeans(healthy: Array, seed: int) -> Index:
    """Distance to the nearest centre of the healthy clusters."""
    from sklearn.cluster import KMeans

    clusters = min(_CLUSTERS, len(np.unique(healthy, axis=0)))
    model = KMeans(clusters, n_init=2, random_state=seed).fit(healthy)
    return lambda rows: model.transform(rows).min(axis=1)


def knn(healthy: Array, seed: int) -> Index:
    """Mean distance to the nearest healthy readings."""
    from sklearn.neighbors import NearestNeighbors

    model = NearestNeighbors(n_neighbors=min(_NEIGHBOURS, len(healthy))).fit(healthy)
    return lambda rows: model.kneighbors(rows)[0].mean(axis=1)


def svm(healthy: Array, seed: int) -> Index:
    """A one-class SVM's mean kernel k, as the distance √(−ln k); it levels off at 5.3."""
    from sklearn.svm import OneClassSVM

    # A large nu spreads the support over the readings, so that the kernel peaks in their midst.
    model = OneClassSVM(nu=0.5, gamma=0.5 / healthy.shape[1]).fit(healthy)
    total = model.dual_coef_.sum()
    return lambda rows: np.sqrt(-np.log(np.clip(model.score_samples(rows) / total, 1e-12, 1)))


def som(healthy: Array, seed: int) -> Index:
    """Distance to the best-matching unit of a self-organising map."""
    from minisom import MiniSom
    from scipy.spatial import KDTree

    grid = MiniSom(_MAP_SIDE, _MAP_SIDE, healthy.shape[1], random_seed=seed)
    grid.random_weights_init(healthy)
    grid.train_random(healthy, _MAP_STEPS)
    units = KDTree(grid.get_weights().reshape(-1, healthy.shape[1]))
    return lambda rows: units.query(rows)[0]


METHODS: dict[str, Method] = {
    method.__name__: method for method in (euclidean, mahalanobis, pca, kmeans, knn, svm, som, hmm)
}
LEAST_LIMITS = {"hmm": float(-np.log(1e-3))}
"""Where an index has a meaning of its own, the limit is never below this."""
