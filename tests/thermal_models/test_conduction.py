"""The FE solve and the reduced model against exact values and independent solves."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely
import skfem
from skfem.helpers import dot, grad

from tests.boards import COPPER, EXACT_K_PER_W, STACKS, reference_figures, street_board
from tests.support import needs_dolfinx
from thermal_models.board import Board, HeatSource, Layer, Pad, Via
from thermal_models.errors import BoardError
from thermal_models.mesh import build_mesh
from thermal_models.projection import solve_board
from thermal_models.reduced import ReducedModel
from thermal_models.system import assemble, steady_rise_K
from thermal_models.transient import full_step_response_K

BACKENDS = ["scikit-fem", pytest.param("dolfinx", marks=needs_dolfinx)]
HEAT_W = np.array([1.0, 0.5, 2.0])


@cache
def street_errors(stack, density, backend):
    model = ReducedModel(solve_board(street_board(stack), density, backend), 0, 0)
    errors = np.array(reference_figures(model)) / EXACT_K_PER_W[stack] - 1
    return np.abs(errors), len(model.response.nodes_mm)


def irregular(stack):
    outline = shapely.box(0, 0, 30, 20) - shapely.Point(15, 4).buffer(2)
    pads = (Pad(6, 6, 3, 3), Pad(14, 13, 3, 2, 30), Pad(24, 7, 3, 3))
    return Board(outline, STACKS[stack], pads, 3000, 25, (HeatSource(Pad(24, 16, 5, 4), 0.7),))


def own_rise_K_per_W(board, density="normal"):
    return ReducedModel(solve_board(board, density, "scikit-fem"), 0, 0).board_K_per_W[0, 0]


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("stack", STACKS)
@pytest.mark.parametrize(("density", "most"), [("coarse", 0.04), ("normal", 0.02), ("fine", 0.005)])
def test_exact_values(stack, density, most, backend):
    assert street_errors(stack, density, backend)[0].max() < most


@pytest.mark.parametrize("stack", STACKS)
def test_error_falls_faster_than_linear_elements_allow(stack):
    runs = [street_errors(stack, density, "scikit-fem") for density in ("coarse", "normal", "fine")]
    errors, sizes = [error[2] for error, _ in runs], [nodes**-0.5 for _, nodes in runs]
    assert np.polyfit(np.log(sizes), np.log(errors), 1)[0] > 2.5
    assert errors[2] < errors[1] / 2 < errors[0] / 4  # the mesh's error estimate relies on this


@pytest.mark.parametrize("backend", BACKENDS)
def test_heat_in_equals_heat_out(backend):
    board = irregular("fr4")
    model = ReducedModel(solve_board(board, "coarse", backend), 4.0, 100)
    sink_K, system = (
        model.sink_rise_K(HEAT_W),
        assemble(board, build_mesh(board, "coarse"), backend),
    )
    field_K = steady_rise_K(system, HEAT_W, sink_K)
    unknowns_K = field_K[system.space.nodes].ravel()
    to_sink_W, to_air_W = system.sink @ (unknowns_K - sink_K), system.air @ unknowns_K
    assert to_sink_W + to_air_W == pytest.approx(HEAT_W.sum() + 0.7, rel=1e-8)
    assert sink_K / 4.0 == pytest.approx(to_sink_W, rel=1e-6)
    assert model.air_loss_W(HEAT_W) == pytest.approx(to_air_W, rel=1e-6)
    assert model.top_rise_K(HEAT_W) == pytest.approx(field_K[:, 0], abs=2e-3)


@pytest.mark.parametrize("stack", STACKS)
def test_step_response_follows_the_full_transient(stack):
    board, heat_W = irregular(stack), np.ones(3)
    model = ReducedModel(solve_board(board, "coarse", "scikit-fem"), 4.0, 100)
    system = assemble(board, build_mesh(board, "coarse"), "scikit-fem")
    final_K = (model.influence_K_per_W @ heat_W).max()
    for end_s in (0.2, 3, 50, 2000):
        times_s, full_K = full_step_response_K(system, 4.0, 100, heat_W, end_s, steps=60)
        settled = slice(4, None)  # the stepper's first steps are themselves rough
        reduced_K = model.step_response_K(heat_W, times_s)
        assert np.abs(reduced_K - full_K)[settled].max() < 0.02 * final_K
    assert full_K[-1].max() == pytest.approx(final_K, rel=0.02)


def test_a_conductive_board_warms_as_one_lump():
    metal = Layer(2.0, 5000, 2.4e6)
    board = Board(shapely.box(0, 0, 20, 10), (metal,), (Pad(10, 5, 8, 8),), 100, 0)
    model = ReducedModel(solve_board(board, "normal", "scikit-fem"), 0, 0)
    resistance, capacity = 1 / (100 * 2e-4), 2.4e6 * 2e-4 * 2e-3
    rise_K = model.step_response_K(np.ones(1), np.array([resistance * capacity]))
    assert rise_K.item() == pytest.approx(resistance * (1 - np.exp(-1)), rel=0.002)


@pytest.mark.parametrize("stack", STACKS)
@pytest.mark.parametrize("factor", [0.1, 5.0])
def test_another_interface_without_another_solve(stack, factor):
    board = irregular(stack)
    scaled = ReducedModel(solve_board(board, "normal", "scikit-fem"), 4.0, 100, factor)
    other = replace(board, interface_W_per_m2K=3000 * factor)
    solved = ReducedModel(solve_board(other, "normal", "scikit-fem"), 4.0, 100)
    heat_W = np.array([1.0, 0.9, 1.1])
    places = np.array([[10.0, 10.0], [28.0, 2.0]])
    one, two = (m.probe(places).rise_K(heat_W, m.sink_rise_K(heat_W)) for m in (scaled, solved))
    assert one == pytest.approx(two, rel=0.01)


def hexahedral_rise_K_per_W():
    """A quarter of a 16 mm FR4 board on quadratic bricks, with the copper as a true solid."""
    lines = np.array([0, 1.5, 2.7, 2.96, 3, 3.04, 3.16, 3.2, 3.24, 3.6, 8]) * 1e-3
    depths = np.array([0, 0.035, 0.08, 0.35, 1.635]) * 1e-3
    grid, element = skfem.MeshHex.init_tensor(lines, lines, depths), skfem.ElementHex2()

    @skfem.BilinearForm
    def conduction(u, v, w):
        reach = np.maximum(w.x[0], w.x[1]) * 1e3
        top = np.where((reach > 3) & (reach < 3.2), 1e-6, 385)
        return np.where(w.x[2] < 35e-6, top, 0.3) * dot(grad(u), grad(v))

    def face(test):
        return skfem.FacetBasis(grid, element, facets=grid.facets_satisfying(test), intorder=4)

    bottom = face(lambda x: np.isclose(x[2], depths[-1]))
    pad = face(lambda x: (x[2] == 0) & (np.maximum(x[0], x[1]) < 1.5e-3))
    matrix = conduction.assemble(skfem.Basis(grid, element, intorder=4))
    matrix += skfem.BilinearForm(lambda u, v, w: 3000 * u * v).assemble(bottom)
    load = skfem.LinearForm(lambda v, w: v / 9e-6).assemble(pad)
    return 4 * load @ skfem.solve(matrix, load)


def test_a_thin_cut_round_an_led_heats_it_as_a_solid_model_says():
    outline = shapely.box(0, 0, 16, 16)
    solid = Board(outline, STACKS["fr4"], (Pad(8, 8, 3, 3),), 3000, 0)
    copper = outline - (shapely.box(4.8, 4.8, 11.2, 11.2) - shapely.box(5, 5, 11, 11))
    cut = replace(solid, layers=(replace(COPPER, pattern=copper), solid.layers[1]))
    coarse, normal, fine = (own_rise_K_per_W(cut, each) for each in ("coarse", "normal", "fine"))
    bricks = hexahedral_rise_K_per_W()
    assert 1.5 * own_rise_K_per_W(solid) < 0.92 * bricks < normal < fine < bricks < 1.05 * fine
    assert bricks - normal < normal - coarse  # the mesh's error estimate relies on these
    assert bricks - fine < 3 * (fine - normal)


def test_a_via_conducts_beside_the_laminate():
    foil = Layer(0.1, 385, 3.4e6)
    layers, via = (foil, STACKS["fr4"][1], foil), Via(1.1, 0.9, 0.018, 0, 2)
    board = Board(shapely.box(0, 0, 2, 2), layers, (Pad(1, 1, 2, 2),), 3000, 0, vias=(via,))
    side_by_side = 1.6e-3 / (0.3 * 4e-6 + 385 * 0.018e-6)
    assert own_rise_K_per_W(board) == pytest.approx(side_by_side + 1 / (3000 * 4e-6), rel=0.03)


def test_a_round_board_with_a_hole_has_its_true_area():
    ring = shapely.Point(0, 0).buffer(20, 64) - shapely.Point(0, 0).buffer(8, 64)
    board = Board(ring, (Layer(5.0, 10_000, 2e6),), (Pad(14, 0, 3, 3),), 20, 0)
    assert own_rise_K_per_W(board) == pytest.approx(1e6 / (20 * np.pi * 336), rel=0.003)


def test_scattered_leds_need_no_more_nodes_than_a_grid():
    grid, rng = street_board("aluminium"), np.random.default_rng(1)
    pads = [
        Pad(*np.add(rng.uniform(-5, 5, 2), (p.x_mm, p.y_mm)), 3, 3, rng.uniform(0, 90))
        for p in grid.leds
    ]
    scattered = build_mesh(replace(grid, leds=tuple(pads)), "normal")
    assert scattered.unknowns < 1.3 * build_mesh(grid, "normal").unknowns


@pytest.mark.usefixtures("capped")
def test_meshes_past_the_limits_are_refused():
    strips = tuple(Pad(2500, 10 * row + 5, 4000, 0.05) for row in range(10))
    with pytest.raises(BoardError, match="limit of 150,000 points"):
        build_mesh(Board(shapely.box(0, 0, 5000, 100), STACKS["fr4"], strips, 3000, 0), "normal")
    many = tuple(Pad(5 + 10 * (at % 40), 5 + 10 * (at // 40), 3, 3) for at in range(1000))
    with pytest.raises(BoardError, match="limit of 250,000 for 1000 LEDs"):
        build_mesh(Board(shapely.box(0, 0, 400, 250), STACKS["fr4"] * 2, many, 3000, 0), "normal")
    with pytest.raises(BoardError, match="limit of 2,000,000"):
        build_mesh(replace(street_board("fr4"), layers=STACKS["fr4"] * 400), "fine")
