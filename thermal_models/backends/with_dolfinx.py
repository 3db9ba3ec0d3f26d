"""Assembly by DOLFINx, solved by MUMPS through PETSc, on one rank or on many."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

with suppress(ModuleNotFoundError):
    import dolfinx_solver  # noqa: F401  (the community wheel must load before DOLFINx)

import basix.ufl
import dolfinx
import numpy as np
import ufl
from dolfinx import fem
from mpi4py import MPI
from petsc4py import PETSc
from scipy import sparse
from scipy.spatial import KDTree

from thermal_models.board import Array
from thermal_models.mesh import Mesh


class DolfinxSpace:
    def __init__(self, mesh: Mesh, distributed: bool) -> None:
        self._comm = MPI.COMM_WORLD if distributed else MPI.COMM_SELF
        self.ranks = self._comm.size
        given = slice(None if self._comm.rank == 0 else 0)  # DOLFINx shares rank 0's mesh out
        grid = dolfinx.mesh.create_mesh(
            self._comm,
            mesh.triangles[given, :3].copy(),
            ufl.Mesh(basix.ufl.element("Lagrange", "triangle", 1, shape=(2,))),
            mesh.corners_mm[given] * 1e-3,
        )
        space = fem.functionspace(grid, ("Lagrange", 2))
        owned_m = space.tabulate_dof_coordinates()[: space.dofmap.index_map.size_local, :2]
        self.nodes = KDTree(mesh.nodes_mm).query(owned_m * 1e3)[1]
        self._triangles = np.array(grid.topology.original_cell_index)
        self._weight = fem.Function(fem.functionspace(grid, ("DG", 0)))
        u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
        self._gradients = fem.form(self._weight * ufl.dot(ufl.grad(u), ufl.grad(v)) * ufl.dx)
        self._product = fem.form(self._weight * u * v * ufl.dx)

    def stiffness(self, weight: Array) -> sparse.csr_array:
        return self._assemble(self._gradients, weight)

    def mass(self, weight: Array) -> sparse.csr_array:
        return self._assemble(self._product, weight)

    def _assemble(self, form: Any, weight: Array) -> sparse.csr_array:
        """This rank's rows, with the columns numbered across all ranks."""
        self._weight.x.array[self._weight.function_space.dofmap.list[:, 0]] = weight[
            self._triangles
        ]
        matrix = fem.assemble_matrix(form)
        matrix.scatter_reverse()
        rows, columns = matrix.to_scipy(), matrix.index_map(1)
        entries = (rows.data, columns.local_to_global(rows.indices), rows.indptr)
        return sparse.csr_array(entries, shape=(len(self.nodes), columns.size_global), copy=True)

    def factorise(self, matrix: sparse.csr_array) -> Callable[[Array], Array]:
        matrix = matrix.sorted_indices()
        indices = (matrix.indptr.astype(PETSc.IntType), matrix.indices.astype(PETSc.IntType))
        operator = PETSc.Mat().createAIJ(
            (matrix.shape, matrix.shape), csr=(*indices, matrix.data), comm=self._comm
        )
        operator.setOption(PETSc.Mat.Option.SPD, True)
        factors = PETSc.PC().create(self._comm)
        factors.setOperators(operator)
        factors.setType("cholesky")
        factors.setFactorSolverType("mumps")
        factors.setUp()

        def solve(loads: Array) -> Array:
            size = (matrix.shape, (PETSc.DECIDE, loads.shape[1]))
            right = PETSc.Mat().createDense(size, array=np.asfortranarray(loads), comm=self._comm)
            left = right.duplicate()
            factors.matApply(right, left)
            fields = np.array(left.getDenseArray(), order="C")
            left.destroy()
            right.destroy()
            return fields

        return solve

    def gather(self, rows: Array) -> Array:
        return rows if self.ranks == 1 else np.concatenate(self._comm.allgather(rows))

    def total(self, part: Array) -> Array:
        return np.asarray(self._comm.allreduce(part))
