"""A design's FE solve, cached, joined to its heat sink."""

from thermal_models.backends import choose_backend, describe_backend
from thermal_models.reduced import BoardResponse, ReducedModel, solve_board
from twin.cache import cached
from twin.design import Design
from twin.errors import blamed_on


def thermal_model(design: Design, notes: list[str]) -> ReducedModel:
    simulation, cooling = design.luminaire.simulation, design.luminaire.cooling
    with blamed_on(design.source.place("board")):
        backend = choose_backend(simulation.fe)
        response = cached(
            BoardResponse,
            [design.board, simulation.mesh, describe_backend(backend)],
            lambda: solve_board(design.board, simulation.mesh, backend),
        )
    if simulation.fe == "auto" and backend != "dolfinx":
        notes.append("DOLFINx is not installed, so scikit-fem solved the board.")
    if simulation.mesh == "coarse":
        notes.append("The coarse mesh can put the pads' rise above the heat sink 15 % too low.")
    return ReducedModel(response, cooling.heatsink_K_per_W, cooling.heatsink_J_per_K)
