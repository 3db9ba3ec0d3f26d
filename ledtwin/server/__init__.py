"""The service: HTTP ingest, the MQTT subscriber and the dashboard."""
