"""The public functions that take a plant file in place of a plant, and so need the formats."""
