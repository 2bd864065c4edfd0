"""The formats that need Blender. They are entered in the core's registry, and load bpy only when they write."""
