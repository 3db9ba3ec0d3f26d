"""Circuits through PySpice and ngspice. PySpice is GPLv3: only `child` imports it."""
