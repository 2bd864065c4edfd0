"""Plants on terrain: stands, and landscapes of voxels."""
