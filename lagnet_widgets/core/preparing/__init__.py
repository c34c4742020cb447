"""Turns labelled samples into clean, evenly spaced series."""
