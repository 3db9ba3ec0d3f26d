"""The engine's parallel strings against ngspice, with every LED at its own temperature."""

import numpy as np
import pytest

from components.spice.models import model_card
from components.spice.runner import Transient, run_transients
from tests.support import SMALL, twin_of
from twin.engine.operating import Health


@pytest.mark.parametrize("shorted", [None, 0], ids=["whole", "one shorted"])
def test_strings_share_the_current_as_in_ngspice(shorted):
    values = {
        "board": {"size_mm": [60, 30], "leds": {"grid": [4, 2], "pitch_mm": [12, 12]}},
        "cooling.heatsink_K_per_W": 3,
        "led.wiring": {"series": 4, "parallel": 2},
    }
    twin = twin_of(SMALL, values)
    unshorted = np.array([[float(at != shorted)] for at in range(8)])
    cracks_K_per_W = np.array([[20.0]] * 4 + [[0.0]] * 4)
    health = Health(crack_K_per_W=cracks_K_per_W, unshorted=unshorted)
    point = twin.board.solve(np.array([25.0]), np.array([0.7]), health)
    lines = ["strings", "I1 0 top 1.4", model_card("led", twin.design.circuit.diode)]
    for string in range(2):
        nodes = [f"n{string}{at}" for at in range(4)] + ["0"]
        lines.append(f"V{string} top {nodes[0]} 0")
        for at in range(4):
            led, ends = 4 * string + at, f"{nodes[at]} {nodes[at + 1]}"
            whole = f"D{led} {ends} led temp={point.junction_C[led, 0]}"
            lines.append(f"R{led} {ends} 1u" if led == shorted else whole)
    deck = "\n".join([*lines, ".options reltol=1e-6", ".tran 1 2", ".end"])
    (run,), _ = run_transients([Transient(deck, ("v0#branch", "v1#branch"), 2)])
    expected_A = [run["v0#branch"][-1], run["v1#branch"][-1]]
    assert expected_A[0] > 1.1 * expected_A[1]
    assert point.current_A[[1, 5], 0] == pytest.approx(expected_A, abs=0.007)
