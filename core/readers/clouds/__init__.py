"""Point clouds, in the formats that scanners and their programs write."""
