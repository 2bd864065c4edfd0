"""What Phytomer stores on objects and scenes, and in its own folders."""
