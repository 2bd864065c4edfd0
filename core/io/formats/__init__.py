"""The formats that need no Blender, a file to each."""
