"""Maintenance policies for a fleet, played out in SimPy on the twin's lives."""
