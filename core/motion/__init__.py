"""Plants in motion: wind, armatures and growth."""
