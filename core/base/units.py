"""Units of length."""

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
"""The length of each unit that a file may be in."""
