"""What every other layer uses: errors, settings, progress, kernels, randomness, and the handling of files."""
