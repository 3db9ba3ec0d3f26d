"""Assembly by scikit-fem, solved by SciPy's SuperLU."""

from collections.abc import Callable
from typing import Any

import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem.helpers import dot, grad

from thermal_models.backends import System
from thermal_models.board import Array, Board
from thermal_models.mesh import Mesh


@skfem.BilinearForm
def _conduction(u: Any, v: Any, w: Any) -> Any:
    return w.weight * dot(grad(u), grad(v))


@skfem.BilinearForm
def _product(u: Any, v: Any, w: Any) -> Any:
    return w.weight * u * v


def assemble(board: Board, mesh: Mesh) -> System:
    nodes = mesh.nodes_m()
    grid = skfem.MeshTet(np.ascontiguousarray(nodes.T), np.ascontiguousarray(mesh.tetrahedra().T))
    element = skfem.ElementTetP2()
    volume = skfem.Basis(grid, element, intorder=4)

    def face(height_m: float) -> Any:
        facets = grid.facets_satisfying(lambda x: np.abs(x[2] - height_m) < 1e-12)
        return skfem.FacetBasis(grid, element, facets=facets, intorder=4)

    top, bottom = face(0.0), face(nodes[:, 2].min())
    to_air = _product.assemble(top, weight=board.exposed_W_per_m2K)
    to_sink = _product.assemble(bottom, weight=board.interface_W_per_m2K)
    conductivity = mesh.by_cell(mesh.conductivity_W_per_mK)[:, None]
    capacity = mesh.by_cell(mesh.heat_capacity_J_per_m3K)[:, None]
    # The first cells are those under the top face, in the order of the triangles.
    by_cell = _product.assemble(top.with_element(skfem.ElementTetP0()), top, weight=1.0)
    ones = np.ones(volume.N)
    return System(
        conductance=sparse.csr_array(
            _conduction.assemble(volume, weight=conductivity) + to_air + to_sink
        ),
        capacity=sparse.csr_array(_product.assemble(volume, weight=capacity)),
        pads=(by_cell.tocsc()[:, : len(mesh.triangles)] @ mesh.pad_flux_per_m2).toarray(),
        sink=to_sink @ ones,
        air=to_air @ ones,
        top_unknowns=volume.nodal_dofs[0, : len(mesh.points_mm)],
        factorise=_factorise,
    )


def _factorise(matrix: sparse.csr_array) -> Callable[[Array], Array]:
    factors = splu(
        matrix.tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.0,
        options={"SymmetricMode": True},
    )
    return factors.solve
