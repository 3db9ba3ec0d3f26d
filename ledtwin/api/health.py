from ledtwin.api.classify import classify
from ledtwin.api.monitor import monitor
from ledtwin.api.spectra import spectra

__all__ = ["classify", "monitor", "spectra"]
