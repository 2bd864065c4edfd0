"""Loading and saving, through one registry of formats."""
