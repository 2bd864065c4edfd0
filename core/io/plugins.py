"""How a layer above the core adds formats to the registry, without the core importing it."""

MODULES: list[str] = []
"""The full names of modules that have `FORMATS`. They are imported when the registry is first asked for a format."""
