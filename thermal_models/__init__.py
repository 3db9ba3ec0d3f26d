"""The board: its geometry, its mesh, two finite-element back ends, and the reduced model."""
