"""The asymmetric, extruded and skinned hulls of PlantGL's section 3.2.1, as closed meshes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, arange, cumsum
from ..base.errors import PhytomerError
from ..geometry.bvh import bvh_of
from ..geometry.polygons import Polygons, points_of
from ..geometry.ray_casting import enclosed
from ..geometry.solids import united
from ..geometry.splines import Curve
from ..geometry.sweeps import checked_count, grid_surface
from ..geometry.triangles import open_edges

Profile = Curve | ArrayLike


def _numbers(values: ArrayLike, name: str, count: int, low: float = -np.inf) -> Array:
    try:
        numbers = np.broadcast_to(np.asarray(values, np.float64), count)
    except (TypeError, ValueError):
        numbers = np.full(1, np.nan)
    if not (np.isfinite(numbers) & (numbers > low)).all():
        raise PhytomerError(f"'{name}' must be one number or {count}" + f", each over {low:g}" * (low > -np.inf))
    return numbers


def _point(given: ArrayLike, name: str) -> Array:
    return _numbers(given, name, 3) * (1 if np.ndim(given) else np.array([0, 0, 1], np.int64))


def _solid(grid: Array) -> Polygons:
    """From rings that start and end in a point, whichever way they run."""
    hull = grid_surface(grid, wraps=True)
    if abs(hull.volume) < 1e-9 * np.ptp(hull.points, axis=0).max() ** 3:
        raise PhytomerError("the hull is flat, and has no inside; give its profiles a width and a height")
    return hull if hull.volume > 0 else grid_surface(grid[:, ::-1], wraps=True)


def asymmetric_rings(radii: Array, heights: Array, ends: Array, shapes: Array, sides: int, stacks: int) -> Array:
    """The points of many hulls, by equations 1 and 2. `ends` and `shapes` are those of the bottom and the top."""
    turns = arange(sides) * 2 * np.pi / sides
    cosine, sine = np.cos(turns), np.sin(turns)
    across, along = np.where(cosine >= 0, 0, 2).astype(np.int64), np.where(sine >= 0, 1, 3).astype(np.int64)
    rim = np.stack(
        [
            radii[:, across] * cosine,
            radii[:, along] * sine,
            heights[:, across] * cosine**2 + heights[:, along] * sine**2,
        ],
        axis=2,
    )
    steps = np.linspace(-1, 1, 2 * (stacks // 2) + 1)
    half, rise = (steps > 0).astype(np.int64), np.sin(np.abs(steps) * np.pi / 2) ** 2
    power, pole = 1 / shapes[:, half, None], ends[:, half, None]
    out, up = np.maximum(0, 1 - rise[:, None] - 1e-15) ** power, rise[:, None] ** power
    return np.asarray(pole + np.stack([out, out, 1 - up], axis=3) * (rim[:, None] - pole))


def asymmetric_hull(
    radii: ArrayLike,
    heights: ArrayLike,
    bottom: ArrayLike,
    top: ArrayLike,
    shapes: ArrayLike = 2.0,
    sides: int = 48,
    stacks: int = 32,
) -> Polygons:
    """Make Cescatti's crown, which has a rim through four points, and a curved cap under and over it.

    Parameters
    ----------
    radii, heights : float or four floats
        Those of the rim toward +X, +Y, -X and -Y.
    bottom, top : float or (x, y, z)
        Its lowest and highest points, or their heights.
    shapes : float or two floats
        The fullness under and over the rim: 1 gives a cone, and 2 an ellipsoid.
    sides, stacks : int
        Faces round it, and up it.

    Returns
    -------
    Polygons

    Examples
    --------
    >>> round(geometry.asymmetric_hull(radii=1, heights=1, bottom=0, top=2).volume, 1)
    4.2
    """
    ends = np.array([_point(bottom, "bottom"), _point(top, "top")])
    rim = _numbers(heights, "heights", 4)
    if not ends[0, 2] <= rim.min() <= rim.max() <= ends[1, 2]:
        raise PhytomerError("'heights' must lie between 'bottom' and 'top'")
    given = _numbers(radii, "radii", 4, 0), rim, ends, _numbers(shapes, "shapes", 2, 0)
    counts = checked_count(sides, "sides", 3), checked_count(stacks, "stacks", 2)
    return _solid(asymmetric_rings(given[0][None], given[1][None], given[2][None], given[3][None], *counts)[0])


def _outline(profile: Profile, name: str, fewest: int) -> Array:
    return points_of(profile.sampled(200) if isinstance(profile, Curve) else profile, name, 2, (2,), fewest)


def _resampled(line: Array, count: int) -> Array:
    """So many points along a line, from end to end."""
    along = np.append(0, cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))
    return np.column_stack([np.interp(np.linspace(0, along[-1], count), along, each) for each in line.T])


def _extreme(loop: Array, sign: int) -> tuple[int, Array]:
    """Where the top or the bottom of a loop is: after which point, and the middle of it if it is level."""
    level = sign * loop[:, 1] >= (sign * loop[:, 1]).max() - 1e-9 * np.ptp(loop)
    middle = np.array([(loop[level, 0].min() + loop[level, 0].max()) / 2, loop[level, 1][0]])
    is_crossing = level & np.roll(level, -1) & ((loop[:, 0] - middle[0]) * (np.roll(loop[:, 0], -1) - middle[0]) <= 0)
    return int(np.argmax(is_crossing if is_crossing.any() else level)), middle


def halves_of(loop: Array, count: int) -> tuple[Array, Array]:
    """The left and the right side of a closed outline, each from its bottom to its top."""
    (low, bottom), (high, top) = _extreme(loop, -1), _extreme(loop, 1)
    rolled, cut = np.roll(loop, -low - 1, axis=0), (high - low) % len(loop)
    sides = (_resampled(np.vstack([bottom, each, top]), count) for each in (rolled[:cut], rolled[cut:][::-1]))
    left, right = sorted(sides, key=lambda side: side[:, 0].mean())
    return left, right


def extruded_hull(vertical: Profile, horizontal: Profile, sides: int = 48, stacks: int = 48) -> Polygons:
    """Make Birnbaum's crown from a side view and a plan. This is equation 3 of Pradal and others.

    Parameters
    ----------
    vertical : array or Curve
        A closed outline in X and Z.
    horizontal : array or Curve
        A closed outline in X and Y, which is swept up inside the vertical one.
    sides, stacks : int
        Faces round it, and up it.

    Returns
    -------
    Polygons

    Examples
    --------
    >>> round(geometry.extruded_hull(geometry.circle(64), geometry.circle(64)).volume, 1)
    4.2
    """
    left, right = halves_of(_outline(vertical, "vertical", 3), checked_count(stacks, "stacks", 2) + 1)
    section = _outline(horizontal, "horizontal", 3)
    if not np.ptp(section, axis=0).all():
        raise PhytomerError("'horizontal' is flat; draw it as a closed outline")
    if len(section) > checked_count(sides, "sides", 3):
        section = _resampled(np.vstack([section, section[0]]), sides + 1)[:-1]
    anchors = section[[np.argmin(section[:, 0]), np.argmax(section[:, 0])]]
    u, v = ((section - (anchors[0, 0], anchors[:, 1].mean())) / np.ptp(section[:, 0])).T
    span = right - left
    x, z = (left[:, None, axis] + span[:, None, axis] * u for axis in range(2))
    return _solid(np.stack([x, np.linalg.norm(span, axis=1)[:, None] * v, z], axis=2))


def _periodic_spline(angles: Array, values: Array, turns: Array) -> Array:
    """A periodic cubic spline through some values at their angles."""
    gaps, count = np.diff(angles, append=angles[0] + 2 * np.pi), len(angles)
    slopes, ring = (np.roll(values, -1, axis=0) - values) / gaps[:, None], np.eye(count)
    system = (
        np.roll(ring, -1, axis=1) * np.roll(gaps, 1)[:, None]
        + np.diag(2 * (gaps + np.roll(gaps, 1)))
        + np.roll(ring, 1, axis=1) * gaps[:, None]
    )
    bends = np.linalg.solve(system, 6 * (slopes - np.roll(slopes, 1, axis=0)))
    past = (turns - angles[0]) % (2 * np.pi)
    k = np.searchsorted(angles - angles[0], past, "right") - 1
    gap, t = gaps[k, None], ((past - (angles - angles[0])[k]) / gaps[k])[:, None]
    curved = ((1 - t) ** 3 - (1 - t)) * bends[k] + (t**3 - t) * bends[(k + 1) % count]
    return np.asarray((1 - t) * values[k] + t * values[(k + 1) % count] + curved * gap**2 / 6)


def skinned_hull(
    profiles: Sequence[Profile], angles: ArrayLike | None = None, sides: int = 48, stacks: int = 48
) -> Polygons:
    """Make a crown whose skin passes through some profiles. This is equations 5 to 8 of Pradal and others.

    Parameters
    ----------
    profiles : list of arrays or Curves
        Each has pairs of radius and height, from one end of the axis to the other. One that lies on both sides of the
        axis is a closed outline, and also gives the profile opposite it.
    angles : array, optional
        The turn of each one's plane about Z, in degrees. Left out, they are evenly spread.
    sides, stacks : int
        Faces round it, and up it.

    Returns
    -------
    Polygons

    Examples
    --------
    >>> wide, narrow = [(0, 0), (3, 2), (0, 6)], [(0, 0), (1, 3), (0, 6)]
    >>> geometry.skinned_hull([wide, narrow, narrow]).volume > 0
    True
    """
    outlines, count = [_outline(each, "profiles", 2) for each in profiles], checked_count(stacks, "stacks", 2) + 1
    are_closed = [each[:, 0].min() < -0.1 * each[:, 0].max() for each in outlines]
    if not outlines:
        raise PhytomerError("a skinned hull needs at least one profile")
    even = np.linspace(0, 180 if all(are_closed) else 360, len(outlines), endpoint=False)
    found = {}
    for outline, is_closed, angle in zip(
        outlines, are_closed, _numbers(even if angles is None else angles, "angles", len(outlines)), strict=True
    ):
        upward = outline[:: 1 if outline[0, 1] <= outline[-1, 1] else -1]
        own = (
            list(halves_of(outline, count))[::-1]
            if is_closed
            else [_resampled(np.vstack([upward[0] * (0, 1), upward, upward[-1] * (0, 1)]), count)]
        )
        for side, line in enumerate(own):
            if (key := round(angle + 180 * side, 6) % 360) in found:
                raise PhytomerError(f"two profiles lie at {key:g} degrees; turn one of them")
            found[key] = np.column_stack([np.maximum(0, line[:, 0] * (1 - 2 * side)), line[:, 1]])
    lines = np.array([found[key] for key in sorted(found)])
    lines[:, [0, -1]] = lines[:, [0, -1]].mean(axis=0) * (0, 1)
    turns = arange(checked_count(sides, "sides", 3)) * 2 * np.pi / sides
    radius, height = (
        _periodic_spline(np.radians(sorted(found)), lines.reshape(len(lines), -1), turns).reshape(sides, -1, 2).T
    )
    return _solid(
        np.stack([np.maximum(radius, 0) * np.cos(turns), np.maximum(radius, 0) * np.sin(turns), height], axis=2)
    )


def inside(hull: Polygons, points: ArrayLike) -> Array:
    """Tell which points are inside a closed mesh.

    Parameters
    ----------
    hull : Polygons
    points : array
        Of shape (n, 3).

    Returns
    -------
    array of bool

    Examples
    --------
    >>> geometry.inside(geometry.sphere(), [(0, 0, 0.5), (0, 0, 2)]).tolist()
    [True, False]
    """
    if edges := open_edges(triangles := hull.triangles):
        raise PhytomerError(f"the mesh has {edges:,} open edges, so it has no inside; close it")
    given = points_of(points if np.ndim(points) > 1 else [points], "points", 2, (3,), 0)  # type: ignore[arg-type]
    return enclosed(bvh_of(united([triangles])), given).reshape(np.shape(points)[:-1])
