"""The finite-element back ends. Each assembles quadratic tetrahedra on the same mesh."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module, metadata, util
from typing import Literal

from scipy import sparse

from thermal_models.board import Array, Board
from thermal_models.errors import BoardError
from thermal_models.mesh import Mesh

Backend = Literal["auto", "dolfinx", "scikit-fem"]
DOLFINX_INSTALL = 'pip install ".[dolfinx]" (Python 3.12 or newer, Linux x86-64)'


@dataclass(frozen=True)
class System:
    """M dT/dt + K T = pads × heat + sink × T_sink, with temperatures as rises above the air."""

    conductance: sparse.csr_array
    capacity: sparse.csr_array
    pads: Array
    """By [unknown, pad]. Its transpose also gives the pads' mean temperatures."""
    sink: Array
    air: Array
    """`air @ T` is the heat that the top face loses."""
    top_unknowns: Array
    """The unknown at each point of the plane, on the top face."""
    factorise: Callable[[sparse.csr_array], Callable[[Array], Array]]
    """Gives a solver, for several right-hand sides, of a symmetric positive matrix."""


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


def assemble(backend: str, board: Board, mesh: Mesh) -> System:
    module = {"dolfinx": "with_dolfinx", "scikit-fem": "with_skfem"}[backend]
    system: System = import_module(f"{__name__}.{module}").assemble(board, mesh)
    return system
