"""Time-lagged gene networks in Jupyter."""
