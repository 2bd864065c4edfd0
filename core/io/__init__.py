"""Reading and writing files, through one registry of formats."""
