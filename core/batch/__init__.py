"""Many plants from one file."""
