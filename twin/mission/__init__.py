"""What a luminaire lives through: weather, schedule and dimming, binned for the engine."""
