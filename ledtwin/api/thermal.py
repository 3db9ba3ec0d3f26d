"""`thermal`: the board's temperatures."""

from ledtwin.api.luminaire import LuminaireLike, Values, design_of
from ledtwin.reports.board import heat_map
from ledtwin.reports.page import Page, Section, Table
from ledtwin.result import Result
from twin.assembly import operating_ambient_C, solve_led_board


def thermal(luminaire: LuminaireLike, values: Values | None = None) -> Result:
    """The new board at full output in the mission's mean operating ambient."""
    design = design_of(luminaire, values)
    notes = list(design.warnings)
    board = solve_led_board(design, notes)
    ambient_C = operating_ambient_C(design)
    point, model = board.nominal(ambient_C), board.thermal
    heat_W = point.heat_W[:, 0]
    top_C = ambient_C + model.top_rise_K(heat_W)
    x_mm, y_mm = model.response.points_mm[top_C.argmax()]
    leds = [
        {"x_mm": pad.x_mm, "y_mm": pad.y_mm, "heat_W": heat, "case_C": case, "junction_C": junction}
        for pad, heat, case, junction in zip(
            design.board.leds, heat_W, point.case_C[:, 0], point.junction_C[:, 0], strict=True
        )
    ]
    heatsink_C = ambient_C + model.sink_rise_K(heat_W)
    data = {
        "ambient_C": ambient_C,
        "heatsink_C": heatsink_C,
        "leds": leds,
        "hotspot": {"x_mm": x_mm, "y_mm": y_mm, "temperature_C": top_C.max()},
        "solvers": {"fe": model.response.solver},
        "warnings": notes,
    }
    lead = [
        f"The hot spot is {top_C.max():.1f} °C, at ({x_mm:.1f}, {y_mm:.1f}) mm.",
        f"The hottest junction is {point.junction_C.max():.1f} °C and the heat sink "
        f"{heatsink_C:.1f} °C, in {ambient_C:.1f} °C ambient.",
    ]

    def page() -> Page:
        rows = [[f"{value:.2f}" for value in row.values()] for row in leds]
        sections = [
            Section("Board temperature", [heat_map(board, ambient_C)]),
            Section("LEDs", [Table(list(leds[0]), rows)]),
        ]
        return Page(design.luminaire.name, lead, sections)

    return Result(
        data, "\n".join([*lead, f"Solver: {model.response.solver}"]), {"leds": leds}, page
    )
