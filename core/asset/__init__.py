"""Plants as assets for engines: triangles, textures, levels of detail and their files."""
