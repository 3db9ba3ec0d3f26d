"""Field telemetry: its channels, its store, and keeping each luminaire's twin up to date."""
