"""A file to each format. All are imported when the add-on is enabled, so they import large modules inside functions."""
