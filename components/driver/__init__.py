"""The LED driver: its circuits, the map that the engine reads, and its random failures."""
