"""The twin as integer C for a microcontroller."""
