"""The luminaire's structure: which failures reach which function, and which parts share heat."""

import networkx as nx

LAMP = "lamp"
STRESS = "stress"


def structure_graph() -> nx.DiGraph:
    """Edges run from cause to effect. `heats` edges start at the common stress."""
    graph = nx.DiGraph()
    needs = {
        "leds": ("led_abrupt", "solder"),
        "driver": ("driver_gradual", "driver_abrupt"),
        "optics": ("optics_abrupt",),
        "light": ("led_gradual", "optics_gradual"),
    }
    for function, modes in needs.items():
        graph.add_edges_from(((mode, function) for mode in modes), kind="needs")
        graph.add_edges_from(((STRESS, mode) for mode in modes), kind="heats")
        graph.add_edge(function, LAMP, kind="needs")
    return graph
