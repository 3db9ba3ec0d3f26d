"""The full transient FE solve, against which the reduced model is checked."""

import numpy as np
from scipy import sparse

from thermal_models.board import Array
from thermal_models.system import System


def full_step_response_K(
    system: System,
    heatsink_K_per_W: float,
    heatsink_J_per_K: float,
    heat_W: Array,
    end_s: float,
    steps: int = 40,
) -> tuple[Array, Array]:
    """Times, and the pads' rises by [time, pad], after the heat is switched on.

    One Euler step, then second-order backward differences; the heat sink is one more unknown.
    """
    sink = sparse.csr_array(system.sink[:, None])
    sink_W_per_K = system.sink.sum() + 1 / max(heatsink_K_per_W, 1e-9)
    conductance = sparse.block_array(
        [[system.conductance, -sink], [-sink.T, sparse.csr_array([[sink_W_per_K]])]], format="csr"
    )
    capacity = sparse.block_diag([system.capacity, [[heatsink_J_per_K]]], format="csr")
    load = np.append(system.pads @ heat_W, 0.0)[:, None]
    step_s = end_s / steps
    solve = system.space.factorise(sparse.csr_array(conductance + capacity * (1.5 / step_s)))
    euler = system.space.factorise(sparse.csr_array(conductance + capacity / step_s))
    before, now = np.zeros_like(load), euler(load)
    rises = [now[:-1, 0] @ system.pads]
    for _ in range(steps - 1):
        before, now = now, solve(load + capacity @ (2 * now - 0.5 * before) / step_s)
        rises.append(now[:-1, 0] @ system.pads)
    return step_s * np.arange(1, steps + 1), np.array(rises)
