"""What-if studies, maintenance policies and the example luminaires."""
