"""The settings of an export."""

from dataclasses import dataclass

from ..base.errors import PhytomerError
from ..base.settings import Table, setting

BUDGETS = (0, 60_000, 10_000, 100)
"""The most triangles of each level but the full plant."""


@dataclass(frozen=True)
class Export(Table):
    """Which levels of detail to make, and what they carry."""

    lod: str = setting(
        "0",
        "Level of detail, from the full plant to a billboard; game is 1 to 3",
        choices=("0", "1", "2", "3", "all", "game"),
        label="Level",
    )
    budget: int | None = setting(
        None,
        "Most triangles of the finest reduced level; left out, 60,000, 10,000 and 100",
        24,
        2_000_000,
        label="Triangles",
    )
    atlas: int = setting(4096, "Width of the atlas of level 1; each later level has half", 256, 8192, "pixels")
    instanced: bool = setting(False, "Keep the shoots of level 0 as instances, in glTF and USD")
    bones: int = setting(0, "Most bones of an armature; 0 for none", 0, 4096)

    @property
    def levels(self) -> tuple[int, ...]:
        """`game` is all but the full plant."""
        return (0, 1, 2, 3) if self.lod == "all" else (1, 2, 3) if self.lod == "game" else (int(self.lod),)

    @property
    def is_baked(self) -> bool:
        """Whether a Blender scene, too, is to show the plant as game engines get it."""
        return self.lod != "0" or self.bones > 0

    @property
    def has_instances(self) -> bool:
        """Only level 0 can."""
        return self.instanced and 0 in self.levels

    def budget_of(self, level: int) -> int:
        """Level 2 keeps its proportion to level 1, and no level has more than the one before."""
        finest = max(1, self.levels[0])
        if self.budget is None or level == finest:
            return self.budget or BUDGETS[level]
        return min(self.budget, BUDGETS[3] if level == 3 else max(BUDGETS[3], self.budget * BUDGETS[2] // BUDGETS[1]))

    def check(self, has_wind: bool) -> None:
        """Refuse settings that contradict one another."""
        if self.budget is not None and self.lod == "0":
            raise PhytomerError("'budget' is for a reduced level, and level 0 is the full plant; set 'lod' to 1")
        if self.has_instances and (self.bones or has_wind):
            raise PhytomerError(
                "instances share their vertices, and so carry neither bones nor wind; leave 'instanced' out"
            )


@dataclass(frozen=True)
class LibraryOptions(Table):
    """Where a plant goes as a Blender asset."""

    library: str = setting("", "Folder of a Blender asset library to which to add the plant")
    catalogue: str = setting(
        "", "The plant's catalogue in that library, such as Trees/Oaks; left out, Plants and then its name"
    )
