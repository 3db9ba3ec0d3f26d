"""The three-dimensional conduction problem, assembled on prisms.

A prism's shape functions are products of a triangle's and a line's. Its matrices are therefore
Kronecker products of the back end's matrices in the plane with small ones across the thickness.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from thermal_models.backends import Space, space_on
from thermal_models.board import Array, Board
from thermal_models.mesh import Mesh


@dataclass(frozen=True)
class System:
    """M dT/dt + K T = pads × heat + sink × T_sink, with temperatures as rises above the air.

    The unknowns run by [node, level]. Under MPI every array holds this rank's rows.
    """

    space: Space
    levels: int
    conductance: sparse.csr_array
    contact: sparse.csr_array
    """The interface's part of the conductance."""
    capacity: sparse.csr_array
    pads: sparse.csc_array
    """By [unknown, LED], for one watt. Its transpose also gives the pads' mean temperatures."""
    others: Array
    """The other sources' heat at full output."""
    air: Array
    """`air @ T` is the heat that the top face loses."""

    @property
    def sink(self) -> Array:
        return self.contact.sum(axis=1)

    def times(self, matrix: sparse.csr_array, fields: Array) -> Array:
        return matrix @ self.space.gather(fields)

    def inner(self, left: Array, right: Array) -> Array:
        return self.space.total(left.T @ right)

    def by_node(self, rows: Array) -> Array:
        """Values for this rank's nodes, as values for all the mesh's nodes in its own order."""
        return self.space.gather(rows)[np.argsort(self.space.gather(self.space.nodes))]


def assemble(board: Board, mesh: Mesh, backend: str, distributed: bool = False) -> System:
    space, levels = space_on(mesh, backend, distributed), len(mesh.depths_mm)

    def extruded(plane: sparse.csr_array, line: Array) -> sparse.csr_array:
        return sparse.csr_array(sparse.kron(plane, sparse.coo_array(line), format="coo"))

    face = space.mass(np.ones(len(mesh.triangles)))
    top, bottom = np.eye(levels)[[0, -1]]
    to_air = extruded(board.exposed_W_per_m2K * face, np.diag(top))
    contact = extruded(board.interface_W_per_m2K * face, np.diag(bottom))
    conductance, capacity = to_air + contact, sparse.csr_array(contact.shape)
    for part in mesh.slices:
        mass, stiffness = part.line_matrices(levels)
        conductance += extruded(space.stiffness(part.along_W_per_K), mass)
        conductance += extruded(space.mass(part.across_W_per_m2K), stiffness)
        capacity += extruded(space.mass(part.capacity_J_per_m2K), mass)
    pads, leds = extruded(mesh.pad_loads[space.nodes], top[:, None]).tocsc(), len(board.leds)
    others = pads[:, leds:] @ np.array([source.heat_W for source in board.sources])
    air = to_air.sum(axis=1)
    return System(space, levels, conductance, contact, capacity, pads[:, :leds], others, air)


def steady_rise_K(system: System, heat_W: Array, sink_K: float) -> Array:
    """The whole field at full output, by [node, level]."""
    load = system.pads @ heat_W + system.others + system.sink * sink_K
    field = system.space.factorise(system.conductance)(load[:, None])
    return system.by_node(field.reshape(-1, system.levels))
