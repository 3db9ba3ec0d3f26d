"""A design's FE solve, cached, joined to its heat sink."""

from dataclasses import replace

import numpy as np

from thermal_models.backends import choose_backend, describe_backend
from thermal_models.board import Array
from thermal_models.reduced import BoardResponse, ReducedModel
from twin.cache import cached
from twin.design import Design
from twin.errors import blamed_on


def thermal_model(design: Design, notes: list[str], distributed: bool = False) -> ReducedModel:
    """`distributed` shares the solve among the MPI ranks, all of which must then call this."""
    simulation, cooling = design.luminaire.simulation, design.luminaire.cooling

    def solve() -> BoardResponse:
        from thermal_models.projection import solve_board  # SciPy stays off the cached path

        return solve_board(design.board, simulation.mesh, backend, distributed)

    with blamed_on(design.source.place("board")):
        backend = choose_backend(simulation.fe)
        inputs = [design.board, simulation.mesh, describe_backend(backend)]
        # One rank that found the entry would leave the others waiting for it.
        response = solve() if distributed else cached(BoardResponse, inputs, solve)
    if simulation.fe == "auto" and backend != "dolfinx":
        notes.append("DOLFINx is not installed, so scikit-fem solved the board.")
    if simulation.mesh == "coarse":
        notes.append("The coarse mesh puts the pads' rise above the heat sink 3 % or more too low.")
    return ReducedModel(response, cooling.heatsink_K_per_W, cooling.heatsink_J_per_K)


def mesh_error_K(design: Design, thermal: ReducedModel, heat_W: Array, distributed: bool) -> float:
    """The most that a pad or the hot spot moves between this mesh and the next in density.

    Each mesh has under half the error of the coarser one. So the move bounds the error of the
    finer of the two, and twice the move that of the coarser. At gaps in the copper the fine
    mesh gains less, so there its move is trebled.
    """
    luminaire = design.luminaire
    other = "coarse" if luminaire.simulation.mesh == "normal" else "normal"
    simulation = luminaire.simulation.model_copy(update={"mesh": other})
    remeshed = replace(design, luminaire=luminaire.model_copy(update={"simulation": simulation}))
    one, two = (
        np.append(model.board_K_per_W @ heat_W + model.other_rise_K, model.top_rise_K(heat_W).max())
        for model in (thermal, thermal_model(remeshed, [], distributed))
    )
    patterned = design.board.layers[0].pattern is not None
    safety = {"coarse": 2, "normal": 1, "fine": 3 if patterned else 1}[luminaire.simulation.mesh]
    return float(safety * np.abs(one - two).max())
