"""The stress terms of a law, and which of them a test can tell."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

import numpy as np

from components.physics import BOLTZMANN_EV_PER_K, Array, Numeric, kelvin
from twin.lab.conditions import Stress
from twin.lab.likelihood import Estimate

STRESS_WORDS = {
    "case_temp_C": "temperature",
    "current_A": "current",
    "humidity_pct": "humidity",
    "voltage_V": "voltage",
}
# The least rms spread that tells a term: about 2 K, or 3 % of the others.
_LEAST_SPREAD = {"case_temp_C": 2.0, "current_A": 0.03, "humidity_pct": 0.05, "voltage_V": 0.01}


@dataclass(frozen=True)
class Term:
    """ln(rate) gains coefficient × `severity`(stress). A physical coefficient is not negative."""

    name: str
    stress: str
    severity: Callable[[Numeric], Numeric]
    stand_in: float = 0.0
    """The coefficient to hold where the test has one level of the stress."""


def arrhenius_severity(temperature_C: Numeric) -> Numeric:
    """Its coefficient is the activation energy in eV."""
    return -1 / (BOLTZMANN_EV_PER_K * kelvin(temperature_C))


@dataclass(frozen=True)
class Held:
    coefficient: float
    reason: str
    borrowed: bool = False
    """Whether the coefficient is the base part's; if not, it is 0."""


@dataclass(frozen=True)
class StressLaw:
    """Terms about the test's centre. The free coefficients are the fit's first parameters."""

    terms: tuple[Term, ...]
    centre: dict[str, float]
    """For each stress that the test states, the level at which its term is 0."""
    held: dict[str, Held]

    @property
    def free(self) -> list[Term]:
        return [term for term in self.terms if term.name not in self.held]

    def coefficient(self, name: str, parameters: Array) -> float:
        if name in self.held:
            return self.held[name].coefficient
        return float(parameters[[term.name for term in self.free].index(name)])

    def design(self, stresses: Sequence[Stress]) -> tuple[Array, Array]:
        """The free terms' severities by row, and the sum of the held terms."""
        free = np.array([self._column(term, stresses) for term in self.free])
        held = np.zeros(len(stresses))
        for term in self.terms:
            if term.name in self.held:
                held += self.held[term.name].coefficient * self._column(term, stresses)
        return free.reshape(-1, len(stresses)).T, held

    def ln_rate(self, stress: Stress, parameters: Array) -> float:
        free, held = self.design([stress])
        return float(free[0] @ parameters[: free.shape[1]] + held[0])

    def _column(self, term: Term, stresses: Sequence[Stress]) -> Array:
        if term.stress not in self.centre:
            return np.zeros(len(stresses))
        centre = self.centre[term.stress]
        given = [stress.get(term.stress) for stress in stresses]
        levels = np.array([centre if level is None else level for level in given])
        return term.severity(levels) - term.severity(centre)


def stress_law(terms: Sequence[Term], stresses: Sequence[Stress]) -> StressLaw:
    """Hold each term whose stress is absent, constant, or moves only with an earlier one."""
    centre, held, told = {}, {}, [np.ones(len(stresses))]
    for term in terms:
        word = STRESS_WORDS[term.stress]
        levels = np.array([stress.get(term.stress) for stress in stresses], float)
        if np.isnan(levels).any():
            whose = "the data" if np.isnan(levels).all() else "part of the data"
            held[term.name] = Held(0.0, f"{whose} states no {word}")
            continue
        centre[term.stress] = float(f"{levels.mean():.4g}")
        scaled = levels if term.stress == "case_temp_C" else np.log(np.maximum(levels, 1e-9))
        basis = np.array(told).T
        unexplained = scaled - basis @ np.linalg.lstsq(basis, scaled)[0]
        if unexplained.std() >= _LEAST_SPREAD[term.stress]:
            told.append(scaled)
        elif scaled.std() < _LEAST_SPREAD[term.stress]:
            held[term.name] = Held(term.stand_in, f"the data has one {word}", True)
        else:
            reason = f"the {word} changes only together with another stress"
            held[term.name] = Held(term.stand_in, reason, True)
    return StressLaw(tuple(terms), centre, held)


class _Fit(Protocol):
    @property
    def estimate(self) -> Estimate: ...


FitT = TypeVar("FitT", bound=_Fit)


def fit_physical(law: StressLaw, fit: Callable[[StressLaw], FitT]) -> FitT:
    """Fit; while a stress comes out as slowing the ageing, hold its term at 0 and fit again."""
    while True:
        result = fit(law)
        count = len(law.free)
        errors = np.linalg.norm(result.estimate.root[:count], axis=1)
        scores = result.estimate.parameters[:count] / errors
        if not (scores < 0).any():
            return result
        term = law.free[int(scores.argmin())]
        reason = (
            f"the data ages more slowly at a higher {STRESS_WORDS[term.stress]} "
            f"(by {-scores.min():.1f} standard errors), a sign that is not physical"
        )
        law = replace(law, held={**law.held, term.name: Held(0.0, reason)})
