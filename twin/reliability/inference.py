"""Exact inference and BIF export, by pgmpy."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from components.physics import Array
from twin.reliability.tables import Tables


def load_pgmpy() -> Any:
    """pgmpy takes seconds to import, and warns of its own deprecations as it does."""
    with warnings.catch_warnings(action="ignore"):
        import pgmpy.factors.discrete
        import pgmpy.inference
        import pgmpy.models
    return pgmpy


def joints(tables: Tables, queries: Sequence[Sequence[str]]) -> list[Array]:
    """For each query, the joint distribution of its nodes, with their axes in its order."""
    solver = load_pgmpy().inference.VariableElimination(_network(tables))
    factors = [solver.query(list(nodes), show_progress=False) for nodes in queries]
    ordered = [
        np.transpose(factor.values, [factor.variables.index(node) for node in nodes])
        for factor, nodes in zip(factors, queries, strict=True)
    ]
    return [joint / joint.sum() for joint in ordered]


def to_bif(tables: Tables) -> str:
    network = _network(tables)
    from pgmpy.readwrite import BIFWriter

    return str(BIFWriter(network))


def _network(tables: Tables) -> Any:
    pgmpy = load_pgmpy()
    network = pgmpy.models.DiscreteBayesianNetwork()
    network.name = "luminaire"
    network.add_nodes_from(tables)
    network.add_edges_from([(parent, node) for node in tables for parent in tables[node].parents])
    for node, table in tables.items():
        network.add_cpds(
            pgmpy.factors.discrete.TabularCPD(
                node,
                len(table.states),
                table.probability.reshape(len(table.states), -1),
                evidence=list(table.parents) or None,
                evidence_card=list(table.probability.shape[1:]) or None,
                state_names={name: list(tables[name].states) for name in (node, *table.parents)},
            )
        )
    return network
