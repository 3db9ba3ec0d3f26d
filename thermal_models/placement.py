"""Choosing K sensor sites by exchange, and the simple rules that it is compared with.

Both aims rest on tᵀ Σ⁻¹ t, where Σ is the covariance of the readings. With t their covariance
with a junction, it is the variance explained; with t a fault's shift, its squared distance.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from thermal_models.board import Array

Chosen = list[int]
_RESTARTS = 24
_GAIN = 1e-10


@dataclass(frozen=True)
class Sites:
    """Candidates, of which the first `fixed` are taken already."""

    places_mm: Array
    fixed: int
    count: int
    spacing_mm: float

    def open_to(self, chosen: Chosen) -> Array:
        apart_mm = np.linalg.norm(self.places_mm[:, None] - self.places_mm[chosen], axis=2)
        return (apart_mm >= max(self.spacing_mm, 1e-6)).all(axis=1)

    def fill(self, merit: Callable[[Chosen], Array], start: Iterable[int] = ()) -> Chosen | None:
        """Add the open site of most merit until there are enough; None if they do not fit."""
        chosen = [*range(self.fixed), *start]
        while len(chosen) < self.count:
            free = self.open_to(chosen)
            if not free.any():
                return None
            chosen.append(int(np.where(free, merit(chosen), -np.inf).argmax()))
        return chosen

    def at_random(self, rng: np.random.Generator) -> Chosen | None:
        return self.fill(lambda _: rng.random(len(self.places_mm)))

    def nearest(self, targets_mm: Array) -> Chosen | None:
        """One beside each target in turn."""

        def nearness(chosen: Chosen) -> Array:
            target_mm = targets_mm[(len(chosen) - self.fixed) % len(targets_mm)]
            return -np.linalg.norm(self.places_mm - target_mm, axis=1)

        return self.fill(nearness)

    def by_qr_pivots(self, deviations: Array) -> Chosen | None:
        """Column pivoting on the field's leading principal components, one for each sensor."""
        modes = np.linalg.svd(deviations, full_matrices=False)[0][:, : self.count]

        def unexplained(chosen: Chosen) -> Array:
            spanned = np.linalg.qr(modes[chosen].T)[0]
            return np.linalg.norm(modes - modes @ spanned @ spanned.T, axis=1)

        return self.fill(unexplained)


@dataclass(frozen=True)
class Aim:
    """Its rows are the sites and then the other channels, which are always measured."""

    deviations: Array
    """By [row, factor]: the readings' covariance without noise is this times its transpose."""
    noise: Array
    targets: Array
    """By [row, target]."""
    merit: Callable[[Array], Array]
    """Of tᵀ Σ⁻¹ t by [site, target]; more is better."""
    sites: int

    @cached_property
    def _variance(self) -> Array:
        return (self.deviations**2).sum(axis=1) + self.noise**2

    def with_each(self, chosen: Chosen) -> Array:
        """The merit of the chosen sites together with each site in turn."""
        known = [*chosen, *range(self.sites, len(self.noise))]
        shared = self.deviations[known] @ self.deviations.T
        root = np.linalg.cholesky(shared[:, known] + np.diag(self.noise[known] ** 2))
        shared, seen = np.linalg.solve(root, shared), np.linalg.solve(root, self.targets[known])
        news = self.targets - shared.T @ seen
        variance = np.maximum(self._variance - (shared**2).sum(axis=0), self.noise**2)
        return self.merit((seen**2).sum(axis=0) + news**2 / variance[:, None])[: self.sites]

    def of(self, chosen: Chosen) -> float:
        return float(self.with_each(chosen[:-1])[chosen[-1]])


def choose(
    sites: Sites, aim: Aim, starts: Iterable[Chosen | None], rng: np.random.Generator
) -> Chosen | None:
    """The best that exchange reaches from the greedy choice, `starts`, and random first sites."""
    tried = [sites.fill(aim.with_each), *starts]
    for _ in range(_RESTARTS if sites.count - sites.fixed > 1 else 0):
        scattered = sites.at_random(rng) or []
        tried.append(sites.fill(aim.with_each, scattered[sites.fixed : sites.fixed + 1]))
    distinct = sorted({tuple(chosen) for chosen in tried if chosen})
    return max((_exchange(sites, aim, list(each)) for each in distinct), key=aim.of, default=None)


def _exchange(sites: Sites, aim: Aim, chosen: Chosen) -> Chosen:
    """Move one sensor at a time to its best site, until none gains."""
    moved = True
    while moved:
        moved = False
        for slot in range(sites.fixed, sites.count):
            rest = chosen[:slot] + chosen[slot + 1 :]
            merit = np.where(sites.open_to(rest), aim.with_each(rest), -np.inf)
            if merit.max() > merit[chosen[slot]] + _GAIN * (1 + abs(merit.max())):
                chosen[slot], moved = int(merit.argmax()), True
    return chosen
