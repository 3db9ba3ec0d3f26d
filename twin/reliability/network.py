"""The Bayesian network, with its tables counted in the simulated population."""

from typing import Any

import networkx as nx
import numpy as np

from components.physics import Array
from twin.assembly import Twin
from twin.engine.outcomes import FAILURES, Outcomes
from twin.reliability.structure import LAMP, STRESS, structure_graph

_TIME = "time"
_STRESS_CLASSES = 6
# A gradual root's state is how much of the allowed loss the part has used by itself.
_BUDGET_EDGES = (0.15, 0.3, 0.45, 0.6, 0.8, 1.0)


def failed_fraction(twin: Twin, outcomes: Outcomes) -> Array:
    """P(lamp failed) at each recorded time, by exact inference."""
    from pgmpy.inference import VariableElimination

    network = build_network(structure_graph(), node_states(twin, outcomes))
    joint = VariableElimination(network).query([_TIME, LAMP], show_progress=False)
    values = joint.values if joint.variables[0] == _TIME else joint.values.T
    return values[:, 1:].sum(axis=1) / values.sum(axis=1)


def node_states(twin: Twin, outcomes: Outcomes) -> dict[str, Any]:
    """Each node's state by [time, unit]."""
    signals, criteria = outcomes.history.signals, twin.luminaire.criteria
    units = signals["flux_rel"].shape[1]

    def failed(*names: str) -> Any:
        return outcomes.first_h(names)[:units] <= outcomes.history.calendar_h[:, None]

    def budget(part: str) -> Any:
        flux = np.log(np.maximum(signals[f"{part}_flux_rel"], 1e-9)) / np.log(
            criteria.flux_rel or 1e-300
        )
        colour = signals[f"{part}_colour_shift"] / (criteria.colour_shift or np.inf)
        return np.digitize(np.maximum(flux, colour), _BUDGET_EDGES)

    rank = signals["case_max_C"][0].argsort(kind="stable").argsort()
    return {
        STRESS: np.broadcast_to(rank * _STRESS_CLASSES // units, signals["flux_rel"].shape),
        "led_gradual": budget("led"),
        "optics_gradual": budget("optics"),
        "led_abrupt": failed("led_dark"),
        "solder": failed("solder_dark"),
        "driver_gradual": failed("capacitor", "flicker"),
        "driver_abrupt": failed("driver"),
        "optics_abrupt": failed("lens"),
        "leds": failed("dark"),
        "driver": failed("capacitor", "flicker", "driver"),
        "optics": failed("lens"),
        "light": failed("flux", "colour"),
        LAMP: failed(*FAILURES),
    }


def build_network(graph: nx.DiGraph, states: dict[str, Any]) -> Any:
    """Time is a parent of every node, so that one query answers for all times."""
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.models import DiscreteBayesianNetwork

    times, units = states[LAMP].shape
    states = states | {_TIME: np.repeat(np.arange(times)[:, None], units, axis=1)}
    sizes = {name: max(int(values.max()) + 1, 2) for name, values in states.items()}
    network = DiscreteBayesianNetwork([*graph.edges, *((_TIME, node) for node in graph)])
    for node in network.nodes:
        parents = list(network.predecessors(node))
        shape = [sizes[name] for name in (node, *parents)]
        cells = np.ravel_multi_index([states[name].ravel() for name in (node, *parents)], shape)
        counts = np.bincount(cells, minlength=np.prod(shape)).reshape(shape[0], -1).astype(float)
        # No unit had these parents' states together: a function then fails with any of them.
        counts[-1, counts.sum(axis=0) == 0] = 1
        table = counts / counts.sum(axis=0)
        network.add_cpds(TabularCPD(node, shape[0], table, parents or None, shape[1:] or None))
    return network
