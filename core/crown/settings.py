"""The settings of a crown file: a hull, and foliage in it, in layers, or from an iterated function system."""

from dataclasses import dataclass

from ..base.settings import SettingError, Table, setting
from ..plant.look import Leaf

Point = tuple[float, float, float]

MOST_LEAVES = 10_000_000
ANGLES = ("spherical", "uniform", "planophile", "erectophile", "plagiophile", "extremophile", "horizontal", "vertical")
FITS = ("convex", "box", "sphere", "inertia", "asymmetric")
_FAR = 1e4


@dataclass(frozen=True)
class Profile(Table):
    """An outline from which an extruded or a skinned hull is made. It is a `[[profile]]` table of a crown.

    Examples
    --------
    >>> side = phytomer.Profile([0, 1, 2, 3, 0, 6], smooth=False)
    >>> phytomer.crown(phytomer.Crown(hull=phytomer.Hull("skinned"), profile=[side]))[1].volume > 0
    True
    """

    points: tuple[float, ...] = setting((), "Its points, as across, up, across, up and so on", -_FAR, _FAR)
    angle: float = setting(0.0, "Turn of its plane about Z, for a skinned hull", -360, 360, "degrees")
    smooth: bool = setting(True, "Take the points as those that control a spline")

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.points) < 4 or len(self.points) % 2:
            raise SettingError(
                f"'points' has {len(self.points)} numbers, and needs two for each of at least two points"
            )


@dataclass(frozen=True)
class Hull(Table):
    """The envelope of a crown. It is a crown's `[hull]` table.

    Examples
    --------
    >>> cone = phytomer.Hull(radii=[2], heights=[2.5], shapes=[1])
    >>> phytomer.crown(phytomer.Crown(hull=cone))[1].volume > 0
    True
    """

    form: str = setting(
        "asymmetric",
        "Extruded takes a vertical and a horizontal profile",
        choices=("asymmetric", "extruded", "skinned"),
    )
    file: str = setting("", "A closed OBJ or STL mesh, in place of the form")
    radii: tuple[float, ...] = setting(
        (3.0,), "Radius of an asymmetric hull, or those toward +X, +Y, -X and -Y", 0, _FAR
    )
    heights: tuple[float, ...] = setting((5.0,), "Height of its rim, or those in the four directions", -_FAR, _FAR)
    bottom: Point = setting((0.0, 0.0, 2.0), "Its lowest point", -_FAR, _FAR)
    top: Point = setting((0.0, 0.0, 10.0), "Its highest point", -_FAR, _FAR)
    shapes: tuple[float, ...] = setting(
        (2.0,), "Its fullness, or that below and above: 1 a cone, 2 an ellipsoid", 0.1, 100
    )


@dataclass(frozen=True)
class Foliage(Table):
    """Leaves at random, in a crown's hull or its layers. It is a crown's `[foliage]` table.

    Examples
    --------
    >>> flat = phytomer.Foliage(count=50, angles="planophile")
    >>> phytomer.summarize(phytomer.crown(phytomer.Crown(hull=phytomer.Hull(), foliage=flat))[0]).leaves
    50
    """

    count: int = setting(5000, "Leaves", 1, MOST_LEAVES)
    density: float = setting(0.0, "Square metres of leaf in each cubic metre; over 0, it sets the count", 0, 1e4)
    angles: str = setting("spherical", "Distribution of the blades' slopes, after de Wit", choices=ANGLES)
    seed: int = setting(1, "Seed of their places", 0, 2**31 - 1)


@dataclass(frozen=True)
class Layer(Table):
    """A level slab that takes a share of the leaves. It is a `[[layer]]` table of a crown.

    Examples
    --------
    >>> canopy = phytomer.foliage(count=100, layers=[phytomer.Layer(bottom=3, top=5)])
    >>> bool(canopy.organs.position[:, 2].min() > 2.5)
    True
    """

    bottom: float = setting(0.0, "Height at which it starts", -_FAR, _FAR, "m")
    top: float = setting(1.0, "Height at which it ends", -_FAR, _FAR, "m")
    width: float = setting(10.0, "Its side, where there is no hull", 0.001, _FAR, "m")
    share: float = setting(1.0, "Its weight among the layers", 0, 1e6)
    angles: str = setting("same", "Its own distribution of slopes", choices=("same", *ANGLES))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.top <= self.bottom:
            raise SettingError("'top' must be above 'bottom'")


@dataclass(frozen=True)
class Transform(Table):
    """One map of fractal foliage, which scales, turns and then moves. It is a `[[transform]]` table of a crown.

    Examples
    --------
    >>> maps = [phytomer.Transform(scale=1 / 3, move=(x, 0, 0)) for x in (-1, 0, 1)]
    >>> phytomer.summarize(phytomer.fractal_foliage(maps, depth=2)).leaves
    9
    """

    scale: float = setting(0.5, "Its contraction", 0.001, 0.999)
    turn: Point = setting((0.0, 0.0, 0.0), "Degrees about X, then Y, then Z", -360, 360)
    move: Point = setting((0.0, 0.0, 0.0), "Its shift", -_FAR, _FAR)


@dataclass(frozen=True)
class Crown(Table):
    """A hull and its foliage, for `crown`. It has the keys of a crown file.

    Examples
    --------
    >>> _, hull = phytomer.crown(phytomer.Crown(hull=phytomer.Hull(radii=[2])))
    >>> hull.volume > 0
    True
    """

    name: str = setting("Crown", "Its name")
    depth: int = setting(4, "Times that the transforms are applied to one leaf", 0, 30)
    hull: Hull | None = setting(None, "Envelope")
    profile: tuple[Profile, ...] = setting((), "Profiles of an extruded or skinned hull", 0, 360)
    foliage: Foliage | None = setting(None, "Leaves at random, in the hull or the layers")
    layer: tuple[Layer, ...] = setting((), "Layers", 0, 1000)
    transform: tuple[Transform, ...] = setting((), "Fractal foliage", 0, 1000)
    leaf: Leaf = setting(Leaf(), "The leaf, as in a species")


@dataclass(frozen=True)
class FitOptions(Table):
    """What to fit, and to what."""

    fit: str = setting("convex", "Envelope to fit; inertia gives a box along the axes of inertia", choices=FITS)
    part: str = setting(
        "whole", "Fit all of it, its crown, its leaves or its wood", choices=("whole", "crown", "leaves", "wood")
    )
    branch: int | None = setting(
        None, "Fit only what this internode bears, by its id in the segment table; left out, all", 0, 2**31 - 1
    )
