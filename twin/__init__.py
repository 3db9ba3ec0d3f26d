"""The assembled luminaire: its file, mission, engine and reliability network."""
