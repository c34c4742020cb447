"""Null data for the networks, and bootstrap models for the lags."""
