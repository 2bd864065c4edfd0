"""Learning a species from measured plants."""
