"""The reduced thermal model: the board's few modes, and the same joined to a heat sink."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from thermal_models.backends import System, assemble, describe_backend
from thermal_models.board import Array, Board
from thermal_models.mesh import Density, build_mesh

_MOMENTS = 3


@dataclass(frozen=True)
class BoardResponse:
    """What one FE solve says of a board. It does not depend on the heat sink.

    The inputs are one watt in each pad and, last, one kelvin at the sink. A mode z obeys
    τ dz/dt + z = coupling @ inputs; `coupling.T @ z` gives the pads' mean rises and, last,
    the heat that the board would give to a sink at the air's temperature.
    """

    time_constants_s: Array
    coupling: Array
    interface_W_per_K: float
    air_loss: Array
    """Watts that the top face loses, for each input."""
    points_mm: Array
    triangles: Array
    top_rise: Array
    """The top face's steady rise, by [point, input]."""
    unknowns: int
    solver: str


def solve_board(board: Board, density: Density, backend: str) -> BoardResponse:
    mesh = build_mesh(board, density)
    system = assemble(backend, board, mesh)
    loads = np.column_stack([system.pads, system.sink])
    solve = system.factorise(system.conductance)
    steady = solve(loads)
    blocks = [steady]
    for _ in range(_MOMENTS - 1):
        blocks.append(solve(system.capacity @ blocks[-1]))
    time_constants_s, coupling = _modes(system, blocks, loads)
    return BoardResponse(
        time_constants_s=time_constants_s,
        coupling=coupling,
        interface_W_per_K=float(system.sink.sum()),
        air_loss=system.air @ steady,
        points_mm=mesh.points_mm,
        triangles=mesh.triangles,
        top_rise=steady[system.top_unknowns],
        unknowns=len(steady),
        solver=describe_backend(backend),
    )


def _modes(system: System, blocks: list[Array], loads: Array) -> tuple[Array, Array]:
    """Galerkin projection on the steady fields and their first moments in time.

    The steady fields come first and stay whole, so the reduced steady state is the FE one.
    """
    basis = np.empty((len(loads), 0))
    for block in blocks:
        block = block / np.sqrt(np.einsum("ij,ij->j", block, system.conductance @ block))
        for _ in range(2):
            block = block - basis @ (basis.T @ (system.conductance @ block))
        energy, directions = np.linalg.eigh(block.T @ (system.conductance @ block))
        new = energy > 1e-10
        basis = np.hstack([basis, block @ (directions[:, new] / np.sqrt(energy[new]))])
    time_constants_s, shapes = np.linalg.eigh(basis.T @ (system.capacity @ basis))
    return time_constants_s, shapes.T @ (basis.T @ loads)


@dataclass(frozen=True)
class Probe:
    """The steady rise above the air at some places, linear in the heats and the sink's rise."""

    board_K_per_W: Array
    """By [place, LED], with the sink at the air's temperature."""
    sink_share: Array
    """By place: the rise per kelvin at the sink."""
    other_rise_K: Array
    """By place: from the other heat sources at full output."""

    def rise_K(self, heat_W: Array, sink_K: Array | float, level: Array | float = 1.0) -> Array:
        """By [place, unit] for heats by [LED, unit], or by place for one luminaire."""
        level = np.broadcast_to(level, np.shape(sink_K))
        return (
            self.board_K_per_W @ heat_W
            + np.multiply.outer(self.sink_share, sink_K)
            + np.multiply.outer(self.other_rise_K, level)
        )


@dataclass(frozen=True)
class ReducedModel:
    """The board on its heat sink. Rises are above the ambient air."""

    response: BoardResponse
    heatsink_K_per_W: float
    heatsink_J_per_K: float

    @cached_property
    def _steady(self) -> Array:
        return self.response.coupling.T @ self.response.coupling

    @cached_property
    def board_K_per_W(self) -> Array:
        """Each pad's mean rise per watt in each pad, with the sink at the air's temperature."""
        return self._steady[:-1, :-1]

    @cached_property
    def sink_share(self) -> Array:
        """The share of each pad's heat that reaches a cold sink; also its rise per sink kelvin."""
        return self._steady[:-1, -1]

    def sink_K_per_W(self, cooling_factor: Array | float = 1.0) -> Array | float:
        """The sink's rise per watt that reaches it, its resistance being so many times nominal."""
        resistance = self.heatsink_K_per_W * cooling_factor
        through_board_W_per_K = self.response.air_loss[-1]
        return resistance / (1 + resistance * through_board_W_per_K)

    @cached_property
    def influence_K_per_W(self) -> Array:
        """Each pad's mean rise per watt in each pad."""
        return self.board_K_per_W + self.sink_K_per_W() * np.outer(self.sink_share, self.sink_share)

    @cached_property
    def other_rise_K(self) -> Array:
        """Each pad's rise from the other heat sources at full output, with a cold sink."""
        return np.zeros_like(self.sink_share)

    @cached_property
    def other_sink_W(self) -> float:
        """The heat of the other sources that reaches a cold sink at full output."""
        return 0.0

    def probe(self, points_mm: Array) -> "Probe":
        from scipy.interpolate import LinearNDInterpolator

        rise = LinearNDInterpolator(self.response.points_mm, self.response.top_rise)(points_mm)
        return Probe(rise[:, :-1], rise[:, -1], np.zeros(len(rise)))

    def sink_rise_K(
        self, heat_W: Array, level: Array | float = 1.0, cooling_factor: Array | float = 1.0
    ) -> Array:
        arriving_W = self.sink_share @ heat_W + level * self.other_sink_W
        return self.sink_K_per_W(cooling_factor) * arriving_W

    def top_rise_K(self, heat_W: Array) -> Array:
        """The steady field at the points of the top face."""
        return self.response.top_rise @ np.append(heat_W, self.sink_rise_K(heat_W))

    def air_loss_W(self, heat_W: Array) -> float:
        """The heat that leaves through the top face."""
        return float(self.response.air_loss @ np.append(heat_W, self.sink_rise_K(heat_W)))

    @cached_property
    def modes(self) -> tuple[Array, Array]:
        """Time constants in seconds, and shapes S by [mode, pad]: the influence matrix is SᵀS."""
        response = self.response
        to_sink, to_pads = response.coupling[:, -1], response.coupling[:, :-1]
        # The sink is one more unknown; this change of variable keeps the conductance the identity.
        scale = np.sqrt(self.sink_K_per_W())
        sink_mode = scale * np.append(to_sink, 1.0)
        fields = np.column_stack([np.eye(len(sink_mode), len(to_sink)), sink_mode])
        capacity = np.append(response.time_constants_s, self.heatsink_J_per_K)
        time_constants_s, shapes = np.linalg.eigh(fields.T @ (capacity[:, None] * fields))
        coupling = np.vstack([to_pads, scale * self.sink_share])
        return np.maximum(time_constants_s, 1e-9), shapes.T @ coupling

    def step_response_K(self, heat_W: Array, times_s: Array) -> Array:
        """The pads' rises by [time, pad] after the heat is switched on."""
        time_constants_s, shapes = self.modes
        reached = -np.expm1(-np.outer(times_s, 1 / time_constants_s))
        return (reached * (shapes @ heat_W)) @ shapes
