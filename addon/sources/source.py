"""What every source of plants says about the objects that show them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...core.automaton.request import Request
from ...core.automaton.species import Species
from ...core.base.progress import Work
from ..scene.drafts import Draft

if TYPE_CHECKING:
    from ...core.plant.graph import Plant

Settings = tuple[Species, Request]
Changed = Mapping[Any, Settings]
"""Settings that are to replace those of some objects."""


@dataclass(frozen=True)
class ObjectSource:
    """Each function takes an object first."""

    holds: Callable[[Any], bool]
    """Whether the object keeps what this source needs to make its plant again."""
    making: Callable[[Any, Changed], "Work[Plant]"]
    """The first plant of the object's group, with the others as its neighbours."""
    kinds_of_work: Callable[[Any], list[str]]
    """Those whose kernels `making` needs."""
    store: Callable[[Any, "Plant", Draft], None] | None = None
    """Keep that on a new object, if the plant is from this source."""
    refresh: Callable[[Any, "Plant"], None] | None = None
    """Bring the object's settings up to date with a plant that was made again."""
    measured: Callable[[Any], "Work[Plant]"] | None = None
    """For a source that has no rules: the plant as it was scanned or read, however it is shown now."""
    operator: str = ""
    """The one that makes the plant again. A source that has one follows its settings live."""
    as_shown: Callable[[Any], "Work[Plant]"] | None = None
    """In place of `making`, for a source whose files may have changed since the object was made."""
