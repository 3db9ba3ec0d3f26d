"""Keeps each luminaire's twin in step with its telemetry: update, alarms and prediction."""
