"""Assembly by DOLFINx, solved by MUMPS through PETSc."""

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

from thermal_models.backends import System
from thermal_models.board import Array, Board
from thermal_models.mesh import Mesh

_TOP, _BOTTOM = 1, 2


def assemble(board: Board, mesh: Mesh) -> System:
    nodes = mesh.nodes_m()
    shape = ufl.Mesh(basix.ufl.element("Lagrange", "tetrahedron", 1, shape=(3,)))
    grid = dolfinx.mesh.create_mesh(MPI.COMM_SELF, mesh.tetrahedra(), shape, nodes)
    space = fem.functionspace(grid, ("Lagrange", 2))
    cells = fem.functionspace(grid, ("DG", 0))
    original = grid.topology.original_cell_index
    cell_unknowns = cells.dofmap.list[np.argsort(original), 0]

    def by_cell(values: Array) -> Any:
        function = fem.Function(cells)
        function.x.array[cell_unknowns] = mesh.by_cell(values)
        return function

    def matrix(form: Any) -> sparse.csr_array:
        return sparse.csr_array(fem.assemble_matrix(fem.form(form)).to_scipy(), copy=True)

    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    ds = ufl.Measure("ds", domain=grid, subdomain_data=_faces(grid, nodes[:, 2].min()))
    to_air = board.exposed_W_per_m2K * matrix(u * v * ds(_TOP))
    to_sink = board.interface_W_per_m2K * matrix(u * v * ds(_BOTTOM))
    conduction = by_cell(mesh.conductivity_W_per_mK) * ufl.dot(ufl.grad(u), ufl.grad(v)) * ufl.dx
    top_loads = matrix(ufl.TrialFunction(cells) * v * ds(_TOP)).tocsc()
    ones = np.ones(to_air.shape[0])
    return System(
        conductance=matrix(conduction) + to_air + to_sink,
        capacity=matrix(by_cell(mesh.heat_capacity_J_per_m3K) * u * v * ufl.dx),
        pads=(top_loads[:, cell_unknowns[: len(mesh.triangles)]] @ mesh.pad_flux_per_m2).toarray(),
        sink=to_sink @ ones,
        air=to_air @ ones,
        top_unknowns=_node_unknowns(grid, space)[: len(mesh.points_mm)],
        factorise=_factorise,
    )


def _faces(grid: Any, bottom_m: float) -> Any:
    top, bottom = (
        dolfinx.mesh.locate_entities_boundary(grid, 2, lambda x, z=z: np.abs(x[2] - z) < 1e-12)
        for z in (0.0, bottom_m)
    )
    facets = np.concatenate([top, bottom])
    tags = np.repeat([_TOP, _BOTTOM], [len(top), len(bottom)]).astype(np.int32)
    order = np.argsort(facets)
    return dolfinx.mesh.meshtags(grid, 2, facets[order], tags[order])


def _node_unknowns(grid: Any, space: Any) -> Array:
    """The unknown at each node, in the mesh's own numbering; a cell lists its corners first."""
    unknowns = np.empty(len(grid.geometry.x), np.int64)
    nodes = np.asarray(grid.geometry.input_global_indices)[grid.geometry.dofmaps[0]]
    unknowns[nodes] = space.dofmap.list[:, :4]
    return unknowns


def _factorise(matrix: sparse.csr_array) -> Callable[[Array], Array]:
    indices = (matrix.indptr.astype(PETSc.IntType), matrix.indices.astype(PETSc.IntType))
    operator = PETSc.Mat().createAIJ(matrix.shape, csr=(*indices, matrix.data), comm=MPI.COMM_SELF)
    operator.setOption(PETSc.Mat.Option.SPD, True)
    factors = PETSc.PC().create(MPI.COMM_SELF)
    factors.setOperators(operator)
    factors.setType("cholesky")
    factors.setFactorSolverType("mumps")
    factors.setUp()

    def solve(loads: Array) -> Array:
        columns = np.asfortranarray(loads.reshape(len(loads), -1))
        right = PETSc.Mat().createDense(columns.shape, array=columns, comm=MPI.COMM_SELF)
        left = right.duplicate()
        factors.matApply(right, left)
        return np.array(left.getDenseArray()).reshape(loads.shape)

    return solve
