"""Failure in the next m days from the last n (van Driel and others 2020)."""
