"""Readers of files that hold no plant: point clouds, rasters of heights and meshes."""
