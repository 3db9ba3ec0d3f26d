"""The FE solve: one factorisation, one solve for each LED, and a projection on those fields."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from thermal_models.backends import describe_backend
from thermal_models.board import Array, Board
from thermal_models.mesh import Density, build_mesh
from thermal_models.reduced import BoardResponse
from thermal_models.system import System, assemble

_TIME_FIELDS = 10
_CONTACT_FIELDS = 6
_COLUMNS_AT_ONCE = 32
_DEPENDENT = 1e-11

Solver = Callable[[Array], Array]


def solve_board(
    board: Board, density: Density, backend: str, distributed: bool = False
) -> BoardResponse:
    mesh = build_mesh(board, density)
    system = assemble(board, mesh, backend, distributed)
    stored = system.capacity.sum(axis=1)
    loads = sparse.hstack([system.pads, np.column_stack([system.others, system.air, stored])])
    fields = _fields(system, sparse.csc_array(loads))
    shapes, contact_shares = _shapes(system, fields)
    reduced_loads = shapes.T @ system.inner(loads, fields).T
    capacity = shapes.T @ _project(system, system.capacity, fields) @ shapes
    edge, corner = reduced_loads[:, -1:], system.space.total(stored.sum()).reshape(1, 1)
    ranks = f" on {system.space.ranks} MPI ranks" if system.space.ranks > 1 else ""
    return BoardResponse(
        loads=reduced_loads[:, :-1],
        contact_shares=contact_shares,
        capacity_J_per_K=np.block([[capacity, edge], [edge.T, corner]]),
        air_W_per_K=float(system.space.total(system.air.sum())),
        other_W=sum((source.heat_W for source in board.sources), 0.0),
        nodes_mm=mesh.nodes_mm,
        triangles=mesh.triangles,
        top=system.by_node((fields[:: system.levels] @ shapes).astype(np.float32)),
        unknowns=mesh.unknowns,
        solver=describe_backend(backend) + ranks,
    )


def _chunks(count: int) -> list[slice]:
    starts = range(0, count, _COLUMNS_AT_ONCE)
    return [slice(start, min(start + _COLUMNS_AT_ONCE, count)) for start in starts]


def _fields(system: System, loads: sparse.csc_array) -> Array:
    """The steady field of each load, then the ways in which the lit board's field changes.

    The first make the reduced steady state the FE one; the rest carry time and the interface.
    """
    solve, count = system.space.factorise(system.conductance), loads.shape[1]
    fields = np.empty((loads.shape[0], count + _TIME_FIELDS + _CONTACT_FIELDS))
    for columns in _chunks(count):
        fields[:, columns] = solve(loads[:, columns].toarray())
    lit = fields[:, : system.pads.shape[1] + 1].sum(axis=1, keepdims=True)
    fields[:, count:] = np.hstack(
        [
            _krylov(system, solve, system.capacity, lit, _TIME_FIELDS),
            _krylov(system, solve, system.contact, lit, _CONTACT_FIELDS),
        ]
    )
    return fields


def _krylov(
    system: System, solve: Solver, matrix: sparse.csr_array, start: Array, depth: int
) -> Array:
    """An orthonormal basis of (K⁻¹ matrix)ⁿ start, for n from 1 to `depth`."""
    basis = start / np.sqrt(system.inner(start, start))
    for _ in range(depth):
        field = solve(system.times(matrix, basis[:, -1:]))
        for _ in range(2):
            field -= basis @ system.inner(basis, field)
        basis = np.hstack([basis, field / np.sqrt(system.inner(field, field) + 1e-300)])
    return basis[:, 1:]


def _project(system: System, matrix: sparse.csr_array, fields: Array) -> Array:
    products = (system.times(matrix, fields[:, part]) for part in _chunks(fields.shape[1]))
    return np.hstack([system.inner(fields, product) for product in products])


def _shapes(system: System, fields: Array) -> tuple[Array, Array]:
    """Mixes of the fields in which the conductance is the identity and the interface diagonal."""
    energy = _project(system, system.conductance, fields)
    scale = 1 / np.sqrt(np.maximum(np.diag(energy), 1e-200))
    sizes, directions = np.linalg.eigh(energy * np.outer(scale, scale))
    kept = sizes > _DEPENDENT * sizes[-1]
    whitened = scale[:, None] * directions[:, kept] / np.sqrt(sizes[kept])
    contact = whitened.T @ _project(system, system.contact, fields) @ whitened
    shares, turned = np.linalg.eigh(contact)
    return whitened @ turned, np.clip(shares, 0, 1)
