"""Assembly by scikit-fem, solved by SciPy's SuperLU."""

from collections.abc import Callable
from typing import Any

import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree
from skfem.helpers import dot, grad

from thermal_models.board import Array
from thermal_models.mesh import Mesh


@skfem.BilinearForm
def _gradients(u: Any, v: Any, w: Any) -> Any:
    return w.weight * dot(grad(u), grad(v))


@skfem.BilinearForm
def _product(u: Any, v: Any, w: Any) -> Any:
    return w.weight * u * v


class SkfemSpace:
    ranks = 1

    def __init__(self, mesh: Mesh) -> None:
        grid = skfem.MeshTri(mesh.corners_mm.T.copy() * 1e-3, mesh.triangles[:, :3].T.copy())
        self._basis = skfem.Basis(grid, skfem.ElementTriP2())
        self.nodes = KDTree(mesh.nodes_mm).query(self._basis.doflocs.T * 1e3)[1]

    def stiffness(self, weight: Array) -> sparse.csr_array:
        return sparse.csr_array(_gradients.assemble(self._basis, weight=weight[:, None]))

    def mass(self, weight: Array) -> sparse.csr_array:
        return sparse.csr_array(_product.assemble(self._basis, weight=weight[:, None]))

    def factorise(self, matrix: sparse.csr_array) -> Callable[[Array], Array]:
        factors = splu(
            matrix.tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
        )
        return factors.solve

    def gather(self, rows: Array) -> Array:
        return rows

    def total(self, part: Array) -> Array:
        return np.asarray(part)
