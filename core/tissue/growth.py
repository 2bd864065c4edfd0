"""Growing a tissue in a velocity field, after section 4.3.1 of PlantGL."""

import os
import warnings

import numpy as np

from ..base.errors import PhytomerError, PhytomerWarning, TooBigError
from ..base.progress import Progress, Stage, Work, finish
from ..base.settings_file import load_settings
from .complexes import Tissue
from .division import divide
from .formulas import Velocity, velocity_of
from .lattices import started
from .settings import MOST_CELLS, Culture

FORMAT = 1
MOST_KEPT = 3_000_000
"""Cells in all the steps together."""
_MOST_ROUNDS = 12

CultureLike = Culture | str | os.PathLike[str]


def _advected(tissue: Tissue, velocity: Velocity, time: float, step: float) -> Tissue:
    """By the midpoint rule."""
    points = tissue.points
    for share, moment in ((0.5, time), (1.0, time + step / 2)):
        speeds = np.asarray(velocity(points, moment), np.float64)
        if speeds.shape not in (points.shape, points.shape[1:]) or not np.isfinite(speeds).all():
            raise PhytomerError(f"at time {moment:g} the velocity is not a finite vector at every point")
        points = tissue.points + share * step * speeds
    return tissue.moved(points)


def developing(tissue: Tissue, velocity: Velocity, asked: Culture) -> Work[list[Tissue]]:
    """The tissue at the start and after each step."""
    steps, largest = [tissue], asked.largest * tissue.sizes.mean()
    for done in range(asked.steps):
        yield Stage("Growing cells", done / asked.steps)
        tissue = _advected(tissue, velocity, asked.time * done / asked.steps, asked.time / asked.steps)
        if not tissue.sizes.sum() / largest < MOST_CELLS / 2 or sum(map(len, steps)) > MOST_KEPT:
            raise TooBigError(
                f"step {done + 1} would pass the limit of {MOST_CELLS:,} cells, or of {MOST_KEPT:,} in all steps; "
                "lower the 'time' or the 'steps', or raise 'largest'"
            )
        for _ in range(_MOST_ROUNDS):
            if len(tissue) == len(tissue := divide(tissue, tissue.sizes > largest, asked.division)):
                break
        steps.append(tissue)
    if folded := np.count_nonzero(tissue.sizes <= 0):
        warnings.warn(
            f"{asked.name}: the field has turned {folded:,} cells inside out; use more 'steps'",
            PhytomerWarning,
            stacklevel=2,
        )
    return steps


def develop(
    tissue: Tissue,
    velocity: Velocity,
    time: float = 1.0,
    steps: int = Culture.steps,
    largest: float = Culture.largest,
    rule: str = Culture.division,
    *,
    progress: Progress | None = None,
) -> list[Tissue]:
    """Let a tissue flow with a velocity, and divide its cells as they grow.

    Parameters
    ----------
    tissue : Tissue
    velocity : callable
        `velocity(points, time)` returns the velocity of each point.
    time : float
        How long it grows.
    steps : int
        Steps of that time.
    largest : float
        A cell divides when it is over this multiple of the mean size at the start.
    rule : str
        As in `divide`.
    progress : callable, optional
        Called with the name of each stage.

    Returns
    -------
    list of Tissue
        The tissue at the start and after each step.

    Examples
    --------
    >>> steps = phytomer.develop(phytomer.cells((2, 2)), lambda points, time: 0.3 * points, steps=4)
    >>> len(steps), len(steps[-1])
    (5, 8)
    """
    return finish(
        developing(tissue, velocity, Culture(time=time, steps=steps, largest=largest, division=rule)), progress
    )


def load_culture(culture: CultureLike) -> Culture:
    """From a preset's name or a TOML file."""
    return load_settings(Culture, culture, "tissues", FORMAT)[0]


def culturing(asked: Culture) -> Work[list[Tissue]]:
    """`tissue`, stage by stage."""
    try:
        velocity = velocity_of((asked.vx, asked.vy, asked.vz))
        yield "Making cells"
        return (yield from developing(started(asked.start), velocity, asked))
    except PhytomerError as error:
        raise type(error)(f"{asked.name}: {error}") from None


def tissue(settings: CultureLike, *, progress: Progress | None = None) -> list[Tissue]:
    """Grow the tissue that a file describes.

    Parameters
    ----------
    settings : str, path or Culture
        A preset's name, a tissue file, or a `Culture`.
    progress : callable, optional
        Called with the name of each stage.

    Returns
    -------
    list of Tissue
        The tissue at the start and after each step.

    Examples
    --------
    >>> len(phytomer.tissue(phytomer.Culture(vx="0.5 * x", steps=3)))
    4
    """
    return finish(culturing(load_culture(settings)), progress)
