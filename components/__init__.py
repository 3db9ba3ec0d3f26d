"""Component twins: one part each, as pure functions on arrays and thin frozen objects."""
