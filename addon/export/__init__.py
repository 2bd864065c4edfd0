"""The formats that Blender writes."""
