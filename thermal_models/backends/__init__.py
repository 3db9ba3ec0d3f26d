"""The finite-element back ends. Each assembles and solves on the same mesh."""

import os
from collections.abc import Callable
from importlib import import_module, metadata, util
from typing import TYPE_CHECKING, Literal, Protocol

from thermal_models.board import Array, Indices
from thermal_models.errors import BoardError

if TYPE_CHECKING:
    from scipy import sparse

    from thermal_models.mesh import Mesh

Backend = Literal["auto", "dolfinx", "scikit-fem"]
DOLFINX_INSTALL = 'pip install ".[dolfinx]" (Python 3.12 or newer, Linux x86-64)'


class Space(Protocol):
    """Quadratic elements on the mesh's triangles. Under MPI each rank holds some of the rows."""

    nodes: Indices
    """The mesh's node for each of this rank's rows."""
    ranks: int

    def stiffness(self, weight: Array) -> "sparse.csr_array":
        """∫ w ∇φᵢ·∇φⱼ for a weight by triangle."""

    def mass(self, weight: Array) -> "sparse.csr_array":
        """∫ w φᵢ φⱼ for a weight by triangle, in square metres."""

    def factorise(self, matrix: "sparse.csr_array") -> Callable[[Array], Array]:
        """A solver, for columns of loads, of a symmetric positive matrix."""

    def gather(self, rows: Array) -> Array:
        """Every rank's rows, in order."""

    def total(self, part: Array) -> Array:
        """The sum over the ranks."""


def launched_ranks() -> int:
    """How many processes `mpiexec` started, read without the cost of starting MPI."""
    return int(os.environ.get("PMI_SIZE") or os.environ.get("OMPI_COMM_WORLD_SIZE") or 1)


def choose_backend(wanted: Backend) -> str:
    installed = util.find_spec("dolfinx") is not None
    if wanted == "dolfinx" and not installed:
        raise BoardError(
            f"simulation.fe is dolfinx, which is not installed; run {DOLFINX_INSTALL}, "
            "or set simulation.fe to scikit-fem"
        )
    return "dolfinx" if installed and wanted != "scikit-fem" else "scikit-fem"


def describe_backend(backend: str) -> str:
    """The name and version, read without the cost of an import."""
    if backend == "scikit-fem":
        return f"scikit-fem {metadata.version('scikit-fem')}"
    for distribution in ("fenics-dolfinx", "dolfinx-solver-real"):
        for found in metadata.distributions(name=distribution):
            return f"DOLFINx {found.version}"
    return f"DOLFINx {import_module('dolfinx').__version__}"


def space_on(mesh: "Mesh", backend: str, distributed: bool = False) -> Space:
    if backend == "dolfinx":
        from thermal_models.backends.with_dolfinx import DolfinxSpace

        return DolfinxSpace(mesh, distributed)
    from thermal_models.backends.with_skfem import SkfemSpace

    return SkfemSpace(mesh)
