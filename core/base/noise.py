"""Noise and cells that repeat, for textures."""

import itertools

import numpy as np

from .arrays import Array

Shape = tuple[int, ...]


def tiled_noise(shape: Shape, across: float, along: float, seed: int, finest: float = 6.0) -> Array:
    """Rows and columns with about so many features each way, of mean 0 and deviation 1.

    It has detail down to `finest` times as small as those features.
    """
    rows, columns = shape
    frequency = np.hypot(np.fft.fftfreq(rows, along / rows)[:, None], np.fft.rfftfreq(columns, across / columns))
    frequency = frequency.astype(np.float32)
    lots = np.random.default_rng(seed).standard_normal((*frequency.shape, 2), np.float32).view(np.complex64)[..., 0]
    spectrum = lots * (np.exp(-((frequency / finest) ** 2)) / (1 + (1.6 * frequency) ** 2))
    spectrum[0, 0] = 0
    values = np.fft.irfft2(spectrum, (rows, columns)).astype(np.float32)
    return np.asarray(values / values.std())


def tiled_cells(x: Array, y: Array, across: int, along: int, seed: int) -> tuple[Array, Array]:
    """For points of the unit square, among so many cells each way: how far each is from a wall, and its cell's lot.

    The distance is in widths of a cell, and the lot is from 0 to 1.
    """
    sites = np.pad(np.random.default_rng(seed).random((3, along, across), np.float32), ((0, 0), (1, 1), (1, 1)), "wrap")
    x, y = (x - np.floor(x)) * np.float32(across * (1 - 1e-6)), (y - np.floor(y)) * np.float32(along * (1 - 1e-6))
    home = y.astype(np.intp) * (across + 2) + x.astype(np.intp)
    x, y, lot = x - np.floor(x), y - np.floor(y), np.zeros_like(x)
    nearest, second = np.full((2, *x.shape), 9, np.float32)
    for i, j in itertools.product(range(3), repeat=2):
        u, v, own = (each.ravel()[j * (across + 2) + i :].take(home) for each in sites)
        gap = (u + (i - 1) - x) ** 2 + (v + (j - 1) - y) ** 2
        np.copyto(lot, own, where=gap < nearest)
        nearest, second = np.minimum(nearest, gap), np.minimum(second, np.maximum(nearest, gap))
    return np.asarray((np.sqrt(second) - np.sqrt(nearest)) / 2), lot
