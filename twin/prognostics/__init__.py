"""Forecasts of a degrading signal from its early readings, and their backtest."""
