"""Phytomer grows plants, as a Python package and as a Blender extension.

>>> import phytomer
>>> oak = phytomer.grow("oak", age=20, seed=1)
>>> phytomer.summarize(oak).internodes == phytomer.count("oak", age=20, seed=1).internodes
True

The names in `__all__`, here and in `phytomer.geometry`, are the public API. So is `compile`, which is left out of that
list so that `import *` does not hide Python's own. The modules under `core`, `addon` and `cli` are private.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .addon.batches.running import batch
    from .addon.saving import convert, save
    from .core.automaton.counting import Counts, count
    from .core.automaton.species import Axis, Biomass, Expansion, Metamers, Response, Species, Vigour
    from .core.automaton.species_file import load_species, save_species
    from .core.batch.settings import Batch
    from .core.crown.building import crown
    from .core.crown.fits import Fit, fit
    from .core.crown.foliage import foliage, fractal_foliage
    from .core.crown.settings import Crown, Foliage, Hull, Layer, Profile, Transform
    from .core.errors import PhytomerError, PhytomerWarning, TooBigError
    from .core.formats.clouds.reading import load_cloud
    from .core.formats.cycles import save_cycles
    from .core.formats.plants import load
    from .core.growing import grow
    from .core.kernels.ahead import compile as compile
    from .core.landscape.building import landscape
    from .core.landscape.reading import load_landscape
    from .core.landscape.settings import Land, Landscape, Planting
    from .core.learn.learning import Learned, learn
    from .core.learn.onward import grow_on
    from .core.lsystem.running import Derivation, derive, lsystem
    from .core.measure.measuring import Measures, leaf_light, measure
    from .core.mtg.coding import mtg_of
    from .core.mtg.files import load_mtg, save_mtg
    from .core.mtg.graph import Mtg
    from .core.mtg.scales import at_scale, components
    from .core.physiology.environment import Conditions, Cut, Environment, Neighbour, Shape, Solid, Trim, Year
    from .core.physiology.environment_file import load_environment
    from .core.plant.expansion import expand
    from .core.plant.graph import Plant
    from .core.plant.look import Bark, Flower, Fruit, Leaf
    from .core.plant.parts import branch_system, substructure
    from .core.plant.stand_ins import with_stand_in
    from .core.plant.summary import Summary, summarize
    from .core.presets import presets
    from .core.scan.dressing import dress
    from .core.scan.scanning import Reconstruction, reconstruct, scan
    from .core.stand.placing import Trees, stand
    from .core.stand.settings import AgeClass, Stand
    from .core.tissue.complexes import Tissue
    from .core.tissue.division import divide
    from .core.tissue.growing import develop, tissue
    from .core.tissue.lattices import cells
    from .core.tissue.meshing import tissue_mesh
    from .core.tissue.settings import Culture, Start
    from .core.voxel.isosurface import isosurface
    from .core.voxel.options import View
    from .core.voxel.pictures import cast_rays
    from .core.voxel.space import Voxels
    from .core.voxel.voxelizing import voxelize

__version__ = "0.1.0"

__all__ = [
    "AgeClass",
    "Axis",
    "Bark",
    "Batch",
    "Biomass",
    "Conditions",
    "Counts",
    "Crown",
    "Culture",
    "Cut",
    "Derivation",
    "Environment",
    "Expansion",
    "Fit",
    "Flower",
    "Foliage",
    "Fruit",
    "Hull",
    "Land",
    "Landscape",
    "Layer",
    "Leaf",
    "Learned",
    "Measures",
    "Metamers",
    "Mtg",
    "Neighbour",
    "PhytomerError",
    "PhytomerWarning",
    "Plant",
    "Planting",
    "Profile",
    "Reconstruction",
    "Response",
    "Shape",
    "Solid",
    "Species",
    "Stand",
    "Start",
    "Summary",
    "Tissue",
    "TooBigError",
    "Transform",
    "Trees",
    "Trim",
    "View",
    "Vigour",
    "Voxels",
    "Year",
    "at_scale",
    "batch",
    "branch_system",
    "cast_rays",
    "cells",
    "components",
    "convert",
    "count",
    "crown",
    "derive",
    "develop",
    "divide",
    "dress",
    "expand",
    "fit",
    "foliage",
    "fractal_foliage",
    "grow",
    "grow_on",
    "isosurface",
    "landscape",
    "leaf_light",
    "learn",
    "load",
    "load_cloud",
    "load_environment",
    "load_landscape",
    "load_mtg",
    "load_species",
    "lsystem",
    "measure",
    "mtg_of",
    "presets",
    "reconstruct",
    "register",
    "save",
    "save_cycles",
    "save_mtg",
    "save_species",
    "scan",
    "stand",
    "substructure",
    "summarize",
    "tissue",
    "tissue_mesh",
    "unregister",
    "voxelize",
    "with_stand_in",
]

# Names load on first use, so that enabling the extension is quick.
_HOMES = {
    "addon.saving": ("convert", "save"),
    "core.automaton.counting": ("Counts", "count"),
    "core.growing": ("grow",),
    "core.kernels.ahead": ("compile",),
    "core.automaton.species": ("Axis", "Biomass", "Expansion", "Metamers", "Response", "Species", "Vigour"),
    "core.automaton.species_file": ("load_species", "save_species"),
    "core.lsystem.running": ("Derivation", "derive", "lsystem"),
    "core.formats.clouds.reading": ("load_cloud",),
    "core.scan.dressing": ("dress",),
    "core.scan.scanning": ("Reconstruction", "reconstruct", "scan"),
    "core.presets": ("presets",),
    "core.errors": ("PhytomerError", "PhytomerWarning", "TooBigError"),
    "core.formats.plants": ("load",),
    "core.formats.cycles": ("save_cycles",),
    "core.physiology.environment": ("Conditions", "Cut", "Environment", "Neighbour", "Shape", "Solid", "Trim", "Year"),
    "core.physiology.environment_file": ("load_environment",),
    "core.plant.expansion": ("expand",),
    "core.plant.graph": ("Plant",),
    "core.plant.look": ("Bark", "Flower", "Fruit", "Leaf"),
    "core.plant.parts": ("branch_system", "substructure"),
    "core.plant.stand_ins": ("with_stand_in",),
    "core.plant.summary": ("Summary", "summarize"),
    "core.voxel.voxelizing": ("voxelize",),
    "core.voxel.space": ("Voxels",),
    "core.voxel.isosurface": ("isosurface",),
    "core.voxel.pictures": ("cast_rays",),
    "core.voxel.options": ("View",),
    "core.landscape.building": ("landscape",),
    "core.landscape.reading": ("load_landscape",),
    "core.landscape.settings": ("Land", "Landscape", "Planting"),
    "core.mtg.files": ("load_mtg", "save_mtg"),
    "core.mtg.graph": ("Mtg",),
    "core.mtg.coding": ("mtg_of",),
    "core.mtg.scales": ("at_scale", "components"),
    "core.crown.building": ("crown",),
    "core.crown.settings": ("Crown", "Foliage", "Hull", "Layer", "Profile", "Transform"),
    "core.crown.foliage": ("foliage", "fractal_foliage"),
    "core.crown.fits": ("Fit", "fit"),
    "core.measure.measuring": ("Measures", "leaf_light", "measure"),
    "core.stand.settings": ("AgeClass", "Stand"),
    "core.stand.placing": ("Trees", "stand"),
    "core.tissue.complexes": ("Tissue",),
    "core.tissue.settings": ("Culture", "Start"),
    "core.tissue.lattices": ("cells",),
    "core.tissue.division": ("divide",),
    "core.tissue.growing": ("develop", "tissue"),
    "core.tissue.meshing": ("tissue_mesh",),
    "addon.batches.running": ("batch",),
    "core.batch.settings": ("Batch",),
    "core.learn.learning": ("Learned", "learn"),
    "core.learn.onward": ("grow_on",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f".{home}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "compile"})


def register() -> None:
    """Add Phytomer's operators and panels to Blender."""
    from .addon import registration

    registration.register()


def unregister() -> None:
    """Take them away again."""
    from .addon import registration

    registration.unregister()
