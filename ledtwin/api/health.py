from ledtwin.api.monitor import monitor
from ledtwin.api.spectra import spectra

__all__ = ["monitor", "spectra"]
