"""Plants, stands and voxels as objects in the user's scene."""
