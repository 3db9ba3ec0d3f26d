"""A digital twin for LED luminaires. Every command is a function here, and returns a `Result`."""

from importlib import import_module
from typing import Any

from ledtwin.version import __version__

# Names load on first use, so that `ledtwin --help` does not import the numerical stack.
_MODULES = {
    "twin.errors": ("InputError",),
    "components.lumen": ("DecayLaw",),
    "ledtwin.result": ("Result",),
    "ledtwin.api.luminaire": ("Luminaire", "load"),
    "ledtwin.api.setup": ("init", "doctor"),
    "ledtwin.api.simulate": ("simulate",),
    "ledtwin.api.thermal": ("thermal", "spacing", "calibrate"),
    "ledtwin.api.sensors": ("sensors",),
    "ledtwin.api.driver": ("driver", "fit_diode"),
    "ledtwin.api.reliability": ("diagnose", "network", "fmmea"),
    "ledtwin.api.studies": ("compare", "sweep", "sensitivity", "optimize", "uncertainty"),
    "ledtwin.api.maintain": ("maintain",),
    "ledtwin.api.telemetry": ("telemetry",),
    "ledtwin.api.field": ("sync", "status", "predict"),
    "ledtwin.api.serve": ("serve",),
    "ledtwin.api.lab": ("tm21", "fit"),
    "ledtwin.api.forecast": ("forecast", "backtest", "ForecastMethod"),
    "ledtwin.api.monitor": ("monitor",),
    "ledtwin.api.spectra": ("spectra",),
    "ledtwin.api.classify": ("classify",),
    "ledtwin.api.export_c": ("export_c",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}

__all__ = ["__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ledtwin' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
