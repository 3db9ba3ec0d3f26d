"""A drawing of the Bayesian network."""

import networkx as nx

from ledtwin.reports import charts
from ledtwin.reports.page import Section
from twin.assembly import Twin
from twin.reliability.structure import structure_graph


def network_section(twin: Twin) -> Section:
    graph = structure_graph()
    places = nx.multipartite_layout(graph, dict(enumerate(nx.topological_generations(graph))))
    chart = charts.figure(height=380, showlegend=False)
    for cause, effect in graph.edges:
        x, y = zip(places[cause], places[effect], strict=True)
        charts.add_line(chart, x, y, "", "#c3ccd5")
    for node, (x, y) in places.items():
        chart.add_annotation(x=x, y=y, text=charts.label(node), showarrow=False, bgcolor="white")
    chart.update_xaxes(visible=False).update_yaxes(visible=False)
    return Section("The Bayesian network", [chart])
