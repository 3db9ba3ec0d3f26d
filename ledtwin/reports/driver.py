"""The driver's waveforms."""

from components.driver import flyback
from ledtwin.reports import charts
from ledtwin.reports.page import Section
from twin.assembly import Twin


def waveform_section(twin: Twin) -> Section:
    converter = twin.design.circuit.converter
    if converter is None:
        return Section(
            "Driver", ["A bought driver has no circuit here, and so no waveforms."], True
        )
    junction_C = float(twin.board.nominal(twin.ambient_C).junction_C.mean())
    waves, _ = flyback.simulate(converter, [(junction_C, 1.0, 0.0), (junction_C, 1.0, 1.0)])
    chart = charts.figure("Time (ms)", "LED current (A)")
    for wave, name in zip(waves, ("New", "Capacitor at end of life"), strict=True):
        charts.add_line(chart, wave.time_s * 1e3, wave.led_A, name)
    return Section("Driver waveforms", [chart], half=True)
