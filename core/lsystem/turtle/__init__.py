"""From a string to a plant."""
