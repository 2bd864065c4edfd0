"""Leaves with no wood: scattered in a hull or in layers, or placed by an iterated function system."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array, arange, cumsum, offsets_of
from ..base.errors import PhytomerError, TooBigError, amount
from ..geometry.polygons import Polygons
from ..geometry.solids import united
from ..plant.columns import LEAF, Internodes, Organs, Placements, Substructures, blank
from ..plant.graph import MOST_ORGANS, Plant, flat_plant
from ..plant.leaf_shapes import leaf_of
from ..plant.look import Leaf, Look
from .hulls import inside
from .settings import MOST_LEAVES, Foliage, Layer, Transform

_SLOPES = np.linspace(0, np.pi / 2, 721)
_DENSITIES = {
    "spherical": np.sin(_SLOPES),
    "uniform": np.ones(len(_SLOPES)),
    "planophile": 1 + np.cos(2 * _SLOPES),
    "erectophile": 1 - np.cos(2 * _SLOPES),
    "plagiophile": 1 - np.cos(4 * _SLOPES),
    "extremophile": 1 + np.cos(4 * _SLOPES),
}
_MOST_SIZES = 20_000


def _rotations(angles: str, count: int, random: np.random.Generator) -> Array:
    lots, bearing, spin = random.random((3, count)) * [[1], [2 * np.pi], [2 * np.pi]]
    slope = np.full(count, np.pi / 2 * (angles == "vertical"), float)
    if angles in _DENSITIES:
        shares = np.append(0, cumsum(_DENSITIES[angles][1:] + _DENSITIES[angles][:-1]))
        slope = np.interp(lots, shares / shares[-1], _SLOPES)
    level = np.column_stack([-np.sin(bearing), np.cos(bearing), np.zeros(count)])
    face = np.column_stack([np.sin(slope) * np.cos(bearing), np.sin(slope) * np.sin(bearing), np.cos(slope)])
    heading = np.cos(spin)[:, None] * level + np.sin(spin)[:, None] * np.cross(face, level)
    return np.stack([np.cross(face, heading), face, heading], axis=2)


def _leaves(leaf: Leaf, centres: Array, rotation: Array, length: Array) -> Organs:
    position, none = centres - rotation[:, :, 2] * (length * (leaf.petiole + 0.5))[:, None], np.zeros(len(length))
    return Organs(none + LEAF, none - 1, position, rotation, length, leaf_of(leaf).area * length**2, none, none)


def _places(hull: Polygons | None, box: Array, count: int, random: np.random.Generator) -> Array:
    found, tried = np.zeros((0, 3)), 0
    while len(found) < count:
        points = random.uniform(box[0], box[1], (min(2_000_000, 2 * (count - len(found)) + tried // 2 + 100), 3))
        found, tried = np.vstack([found, points if hull is None else points[inside(hull, points)]]), tried + len(points)
        if tried > 100_000 and len(found) < tried / 2000:
            raise PhytomerError(
                f"the hull has almost no room between {box[0, 2]:g} and {box[1, 2]:g} m; move the layer"
            )
    return found[:count]


def scatter_leaves(hull: Polygons | None, layers: Sequence[Layer], asked: Foliage, leaf: Leaf) -> Plant:
    """Leaves whose middles are evenly spread in a hull, in layers, or in the hull's part of each layer."""
    if hull is None and not layers:
        raise PhytomerError("foliage needs a hull or layers to lie in")
    random = np.random.default_rng(asked.seed)
    boxes = [np.array([[-each.width / 2] * 2 + [each.bottom], [each.width / 2] * 2 + [each.top]]) for each in layers]
    if hull is not None:
        around = np.array([hull.points.min(axis=0), hull.points.max(axis=0)])
        boxes = [np.column_stack([around[:, :2], box[:, 2]]) for box in boxes] or [around]
    shares, count = cumsum([0, *([each.share for each in layers] or [1])]), asked.count
    if asked.density:
        room = sum(
            np.ptp(box, axis=0).prod()
            * (1 if hull is None else inside(hull, random.uniform(box[0], box[1], (50_000, 3))).mean())
            for box in boxes
        )
        count = max(
            1,
            round(
                asked.density
                * (room if layers or hull is None else abs(np.linalg.det(united([hull.triangles])).sum()) / 6)
                / (leaf_of(leaf).area * leaf.length**2)
            ),
        )
    if not shares[-1]:
        raise PhytomerError("every layer's 'share' is 0; raise one")
    if count > MOST_LEAVES:
        raise TooBigError(f"it would have {amount(count)} leaves, of at most {MOST_LEAVES:,}; lower the 'density'")
    counts, angles = (
        np.diff(np.rint(count * shares / shares[-1]).astype(np.int64)),
        [each.angles for each in layers] or ["same"],
    )
    centres = np.vstack([_places(hull, box, size, random) for box, size in zip(boxes, counts, strict=True)])
    rotation = np.vstack(
        [
            _rotations(asked.angles if own == "same" else own, size, random)
            for own, size in zip(angles, counts, strict=True)
        ]
    )
    plant = flat_plant(blank(Internodes, 0), _leaves(leaf, centres, rotation, np.full(count, leaf.length, float)))
    return dataclasses.replace(plant, name="Foliage", look=Look(leaf))


def _rotation(degrees: Sequence[float]) -> Array:
    matrix = np.eye(3)
    for axis, angle in enumerate(np.radians(degrees)):
        turn, (u, v) = np.eye(3), ((axis + 1) % 3, (axis + 2) % 3)
        turn[[u, u, v, v], [u, v, u, v]] = np.cos(angle), -np.sin(angle), np.sin(angle), np.cos(angle)
        matrix = turn @ matrix
    return matrix


def fractal_foliage(transforms: Sequence[Transform], depth: int = 4, leaf: Leaf | None = None) -> Plant:
    """Make foliage by applying some maps again and again to one level leaf. This is equation 10 of Pradal and others.

    Parameters
    ----------
    transforms : list of Transform
        The maps of an iterated function system.
    depth : int
        How many times they are applied.
    leaf : Leaf, optional

    Returns
    -------
    Plant
        One that has leaves and no wood.

    Examples
    --------
    >>> halves = [phytomer.Transform(0.5, move=(x, 0, 0)) for x in (-1, 1)]
    >>> phytomer.summarize(phytomer.fractal_foliage(halves, depth=5)).leaves
    32
    """
    leaf, count = leaf or Leaf(length=1), len(transforms)
    if not count or not 0 <= depth <= 60 or count**depth > MOST_ORGANS:
        raise TooBigError(f"{count} transforms to a depth of {depth} make no leaves, or too many; change those")
    scales, sizes, children, firsts = np.array([each.scale for each in transforms]), [np.ones(1)], [], 1
    for _ in range(depth):
        products = np.outer(sizes[-1], scales).ravel()
        _, first, child = np.unique(np.round(np.log(products), 9), return_index=True, return_inverse=True)
        if len(first) > _MOST_SIZES:
            raise TooBigError(
                f"it has over {_MOST_SIZES:,} different sizes; lower the depth, or give the transforms fewer scales"
            )
        sizes.append(products[first])
        children.append(firsts + child)
        firsts += len(first)
    inner, tips = np.concatenate([np.zeros(0), *sizes[:-1]]), sizes[-1]
    position = (inner[:, None, None] * np.array([each.move for each in transforms])).reshape(-1, 3)
    rotation, none = np.tile([_rotation(each.turn) for each in transforms], (len(inner), 1, 1)), np.zeros(len(position))
    placements = Placements(np.concatenate([none[:0], *children]), none - 1, none, none, position, rotation)
    level = np.tile([[-1.0, 0, 0], [0, 0, 1], [0, 1, 0]], (len(tips), 1, 1))
    is_tip, ages = arange(firsts) >= len(inner), np.repeat(depth - arange(depth + 1), list(map(len, sizes)))
    kinds = Substructures(
        np.ones(firsts), ages, np.zeros(firsts), offsets_of(is_tip)[1:], offsets_of(count * ~is_tip)[1:]
    )
    organs = _leaves(leaf, np.zeros((len(tips), 3)), level, leaf.length * tips)
    return Plant(blank(Internodes, 0), organs, placements, kinds, "Fractal", Look(leaf))


def foliage(
    hull: Polygons | None = None,
    count: int = Foliage.count,
    *,
    layers: Sequence[Layer] = (),
    density: float = 0.0,
    angles: str = Foliage.angles,
    leaf: Leaf | None = None,
    seed: int = 1,
) -> Plant:
    """Scatter leaves at random in a closed mesh, in layers, or in both.

    Parameters
    ----------
    hull : Polygons, optional
    count : int
        The number of leaves.
    layers : list of Layer
        Slabs that each take a share of them.
    density : float
        Square metres of leaf in each cubic metre. Over 0, it sets the count.
    angles : str
        De Wit's distribution of their slopes, such as "spherical", "planophile" or "erectophile".
    leaf : Leaf, optional
        Their shape, size and colour.
    seed : int

    Returns
    -------
    Plant
        One that has leaves and no wood.

    Examples
    --------
    >>> phytomer.summarize(phytomer.foliage(geometry.sphere(), count=200)).leaves
    200
    """
    return scatter_leaves(hull, layers, Foliage(count, density, angles, seed), leaf or Leaf())
