"""The board's heat map."""

from typing import Any

import numpy as np

from ledtwin.reports import charts
from twin.engine.operating import LedBoard


def heat_map(board: LedBoard, ambient_C: float) -> Any:
    """The top face of the new board at full output."""
    from scipy.interpolate import LinearNDInterpolator

    top_C = ambient_C + board.thermal.top_rise_K(board.nominal(ambient_C).heat_W[:, 0])
    left, bottom, right, top = board.design.board.outline.bounds
    step_mm = max(right - left, top - bottom) / 300
    x_mm, y_mm = np.arange(left, right, step_mm), np.arange(bottom, top, step_mm)
    field = LinearNDInterpolator(board.thermal.response.points_mm, top_C)(*np.meshgrid(x_mm, y_mm))
    chart = charts.figure("x (mm)", "y (mm)", height=420)
    chart.add_heatmap(
        x=x_mm, y=y_mm, z=field.astype(np.float32), colorscale="Inferno", colorbar={"title": "°C"}
    )
    return chart.update_yaxes(scaleanchor="x", constrain="domain").update_xaxes(constrain="domain")
