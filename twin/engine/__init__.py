"""Ages a population of luminaires through its mission.

Arrays over LEDs are indexed [LED, unit], so that an array over units broadcasts against them.
"""
