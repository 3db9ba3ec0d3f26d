"""One look for every chart. Plotly is imported only when a chart is drawn."""

import html
from collections.abc import Sequence
from typing import Any

COLOURS = ("#1f66ad", "#d9730d", "#2e8b57", "#b0306a", "#6f52b5", "#7a6a45", "#1b9aaa", "#66727f")
GREY = "#66727f"


def label(text: Any) -> str:
    """Users' text for a chart, where Plotly would otherwise read tags in it."""
    return html.escape(str(text), quote=False)


def figure(x_title: str = "", y_title: str = "", height: int = 340, **layout: Any) -> Any:
    import plotly.graph_objects as go

    axis = {"gridcolor": "#e6eaee", "zeroline": False, "automargin": True, "exponentformat": "none"}
    chart = go.Figure(
        layout={
            "template": "none",
            "height": height,
            "colorway": COLOURS,
            "font": {"family": "system-ui, sans-serif", "size": 13},
            "modebar": {"orientation": "v"},
            "margin": {"l": 60, "r": 30, "t": 30, "b": 50},
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1.01,
                "yanchor": "bottom",
                "traceorder": "normal",
            },
            "xaxis": {"title": {"text": label(x_title)}, **axis},
            "yaxis": {"title": {"text": label(y_title)}, **axis},
        }
    )
    return chart.update_layout(**layout)


def add_line(chart: Any, x: Any, y: Any, name: str, colour: str | None = None, **line: Any) -> None:
    chart.add_scatter(x=x, y=y, name=label(name), mode="lines", line={"color": colour, **line})


def add_band(chart: Any, x: Any, low: Any, high: Any, name: str, colour: str = COLOURS[0]) -> None:
    """A shaded band; with an empty name it stays out of the legend."""
    chart.add_scatter(
        x=[*x, *reversed(list(x))],
        y=[*low, *reversed(list(high))],
        name=label(name),
        showlegend=bool(name),
        mode="none",
        fill="toself",
        fillcolor=colour,
        opacity=0.2,
        hoverinfo="skip",
    )


def add_limit(chart: Any, y: float, text: str) -> None:
    line = {"color": GREY, "dash": "dash", "width": 1}
    chart.add_hline(y, line=line, annotation_text=label(text), annotation_position="top left")


def bars(names: Sequence[str], values: Sequence[float], x_title: str) -> Any:
    """Level bars, the first on top."""
    chart = figure(x_title, height=max(200, 100 + 34 * len(names)))
    chart.add_bar(y=[label(name) for name in names], x=list(values), orientation="h")
    return chart.update_yaxes(autorange="reversed", type="category", ticksuffix=" ")
