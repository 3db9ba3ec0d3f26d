"""Health monitoring from current, voltage, temperature and spectra."""
