"""A luminaire whose lumen life has a closed form: no scatter, no feedback, no heat in the law."""

import numpy as np

LAW = {"C": 1e-5, "B_K": 0, "n": 2, "beta": 1, "sigma_ln_C": 0, "sigma_beta": 0}
PLAIN = {
    "led.lumen": LAW,
    "mission.years": 25,
    "simulation.mechanisms": ["lumen"],
    "simulation.feedback": False,
    "simulation.units": 4,
}
BRIEF = {"mission.years": 0.12}
"""Few steps, for a hundred times the decay."""


def life_h(level, current_A=0.7, C=LAW["C"], n=LAW["n"], beta=LAW["beta"]):
    return (-np.log(level) / (C * current_A**n)) ** (1 / beta)
