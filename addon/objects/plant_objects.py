"""Putting plants into the scene and growing them again, stage by stage.

Only the last stage of each touches Blender's data, so work that is stopped early changes nothing.
"""

import dataclasses
import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import bpy

from ...core.automaton.request import Request
from ...core.automaton.species import Species
from ...core.automaton.species_file import parse_species
from ...core.base.errors import PhytomerError
from ...core.base.progress import Work
from ...core.base.settings import from_mapping
from ...core.learn.options import Onward
from ...core.motion.options import Wind
from ...core.mtg.options import Coding, Units
from ...core.physiology.environment import Environment
from ..scene import stand_ins, wind
from ..scene.drafts import Draft, drafting
from ..scene.plants import new_object, replace_data
from ..sources import derived, environments, scanned
from ..state import learned, stored

if TYPE_CHECKING:
    from ...core.mesh.plant_mesh import PlantMesh
    from ...core.plant.graph import Plant

READ_AS = "phytomer_read_as"

_OUT_OF_SIGHT = 50.0  # metres from zero, past which an imported plant has its foot at its origin

Settings = tuple[Species, Request]


class Prepared(NamedTuple):
    """A plant that is ready for the scene, and the figures that the panel shows."""

    plant: "Plant"
    meshed: "PlantMesh"
    summary: dict[str, Any]


def growing(species: Species, request: Request, environment: Environment | None = None) -> "Work[Plant]":
    """Grow a plant. The core is imported here, so that enabling the add-on need not wait for it."""
    yield "Starting"
    from ...core import grow

    return (yield from grow.growing(species, request, environment))


def loading(path: Path, given: Mapping[str, Any] | None = None) -> "Work[Plant]":
    """Read a plant. `given` may have its units, and the scale at which to draw it."""
    yield "Starting"
    from ...core.io import load
    from ...core.mtg.scales import at_scale
    from ...core.plant.parts import about_its_foot

    keys = dict(given or {})
    scale = keys.pop("scale", Coding.scale)
    plant = at_scale((yield from load.loading(path, Units(**keys))), scale)
    if not (plant.internode_offsets[1] and math.hypot(*plant.internodes.start[0]) > _OUT_OF_SIGHT):
        return plant
    return dataclasses.replace(about_its_foot(plant), neighbours=tuple(map(about_its_foot, plant.neighbours)))


def preparing(plant: "Plant") -> Work[list[Prepared]]:
    """Mesh and measure a plant, and then its neighbours."""
    from ...core.mesh.plant_mesh import meshing
    from ...core.plant.summary import summarize

    prepared = []
    for each in (plant, *plant.neighbours):
        meshed = yield from meshing(each)
        yield "Measuring"
        shown = {"meshes": len(meshed.pieces), "instances": len(meshed.piece), "real_vertices": meshed.real_vertices}
        shown["alive"] = bool(each.cycles.get("alive", [True])[-1])
        prepared.append(Prepared(each, meshed, dataclasses.asdict(summarize(each)) | shown | {"origin": each.origin}))
    yield "Building the scene"
    return prepared


def _new_plant(plant: "Plant", meshed: "PlantMesh", summary: dict[str, Any], draft: Draft) -> bpy.types.Object:
    sources = stand_ins.new_objects(plant, draft)
    target = new_object(plant, meshed, stand_ins.materials_of(sources), draft)
    with stored.quietly():
        for organ, source in sources.items():
            setattr(target.phytomer.stand_ins, organ, source)
    if "species" in plant.recipe:
        asked = {key: value for key, value in plant.recipe.items() if key not in ("species", "environment")}
        stored.store(target, parse_species(str(plant.recipe["species"]), plant.name), from_mapping(Request, asked))
    if "lsystem" in plant.recipe:
        derived.store_model(target, plant.recipe["lsystem"], draft)
    is_bare = plant.size == 1 and len(plant.internodes.parent) and not len(plant.organs.kind) and not plant.recipe
    if plant.survey or is_bare or "finish" in plant.recipe:
        scanned.store_skeleton(target, plant)
    stored.store_summary(target, summary)
    return target


def new_plants(
    prepared: Sequence[Prepared], into: bpy.types.Collection, at: Sequence[float], draft: Draft, with_site: bool = True
) -> list[bpy.types.Object]:
    """Objects that show a plant and its neighbours and keep what grew them."""
    members, first = [_new_plant(*each, draft) for each in prepared], prepared[0].plant
    for member, (plant, *_) in zip(members, prepared, strict=True):
        member.location = [
            place + own - origin for place, own, origin in zip(at, plant.origin, first.origin, strict=True)
        ]
        member.rotation_euler.z = math.radians(plant.turn)
        into.objects.link(member)
    if with_site and "environment" in first.recipe:
        with stored.quietly():
            environments.lay_out(from_mapping(Environment, first.recipe["environment"]), members, into, draft)
    return members


def active_collection() -> bpy.types.Collection:
    """Where new objects go."""
    return bpy.context.collection if bpy.context.collection.is_editable else bpy.context.scene.collection


def linked(target: bpy.types.Object) -> bpy.types.Object:
    """Put an object into the active collection."""
    active_collection().objects.link(target)
    return target


def activate(target: bpy.types.Object) -> bpy.types.Object:
    """Select an object alone."""
    for other in list(bpy.context.view_layer.objects.selected):
        other.select_set(False)
    if target.visible_get():
        target.select_set(True)
        bpy.context.view_layer.objects.active = target
    return target


def adding(plant: "Plant", with_site: bool = True, at: Sequence[float] | None = None) -> "Work[bpy.types.Object]":
    """Add a plant at a place or at the 3D cursor, as the active object."""
    prepared = yield from preparing(plant)
    with drafting() as draft:
        target = new_plants(prepared, active_collection(), at or bpy.context.scene.cursor.location, draft, with_site)[0]
    return activate(target)


def blowing(target: bpy.types.Object, meshed: "PlantMesh", asked: Wind, draft: Draft) -> Work[None]:
    """Set a plant in the wind."""
    from ...core.motion.sway import wind_weights

    yield "Weighing branches"
    if not wind.takes(target, sway := wind_weights(meshed)):
        remedy = "choose its shoots again" if stored.is_scanned(target) else "regrow it, or import it again"
        raise PhytomerError(f"{target.name} has been edited or made real since it grew; {remedy}")
    wind.put_swaying(target, sway)
    wind.set_wind(target, asked, draft)


def settings_of(target: bpy.types.Object) -> Settings:
    """The species and request that the panel has."""
    return stored.species_of(target), stored.request_of(target)


def _reading_again(target: bpy.types.Object) -> "Work[Plant]":
    return loading(Path(target.phytomer.source), json.loads(target.get(READ_AS, "{}")))


def measured_of(target: bpy.types.Object) -> "Work[Plant]":
    """A plant as it was scanned or read, however it is shown now."""
    if stored.is_scanned(target):
        return scanned.skeleton_of(target)
    return dataclasses.replace((yield from _reading_again(target)), neighbours=())


def _measured_again(target: bpy.types.Object) -> "Work[Plant]":
    if facts := learned.facts_of(target, learned.ONWARD):
        from ...core.learn.grow_on import growing_on

        asked, plant = (
            Onward(facts["years"], facts["seed"], target.phytomer.finish.season),
            (yield from measured_of(target)),
        )
        return (yield from growing_on(plant, learned.species_in(target, learned.ONWARD), asked))
    return (yield from scanned.finishing_again(target) if stored.is_scanned(target) else measured_of(target))


def growing_again(target: bpy.types.Object, changed: Mapping[Any, Settings] | None = None) -> "Work[Plant]":
    """The first of the plant's group, with the others as its neighbours, from their own or `changed` settings."""
    if stored.is_derived(target):
        yield "Starting"
        return stand_ins.with_objects((yield from derived.running(derived.job_again(target))), target)
    if stored.is_measured(target):
        yield "Starting"
        return stand_ins.with_objects((yield from _measured_again(target)), target)
    members = environments.members_of(target)
    settings = [(changed or {}).get(member) or settings_of(member) for member in members]
    # A group is shown in one season.
    season = settings[members.index(target)][1].season
    environment = None
    if target.phytomer.environment.enabled:
        yield "Reading the scene"
        environment = environments.environment_of(target, members, settings)
    plant = yield from growing(settings[0][0], dataclasses.replace(settings[0][1], season=season), environment)
    first, *others = map(stand_ins.with_objects, (plant, *plant.neighbours), members)
    return dataclasses.replace(first, neighbours=tuple(others))


def place_of(target: bpy.types.Object) -> int:
    """A plant's number in its group, from 0."""
    return environments.members_of(target).index(target)


def plant_of(target: bpy.types.Object) -> "Work[Plant]":
    """That which one object shows, in the object's own frame."""
    first = yield from whole_of(target)
    plant = (first, *first.neighbours)[place_of(target)]
    return dataclasses.replace(plant, origin=(0.0, 0.0, 0.0), turn=0.0, neighbours=())


def whole_of(target: bpy.types.Object) -> "Work[Plant]":
    """The first plant of its group, with the others, in its own coordinates."""
    if not stored.has_plant(target):
        raise PhytomerError(f"{target.name} keeps neither its settings nor its file; import it again")
    is_changed = stored.is_grown(target) or stored.is_scanned(target) or learned.facts_of(target, learned.ONWARD)
    return (yield from growing_again(target) if is_changed or not target.phytomer.source else _reading_again(target))


def regrowing(target: bpy.types.Object, changed: Mapping[Any, Settings] | None = None) -> Work[None]:
    """Grow a plant and its group again. Plants whose settings are `changed` then keep those."""
    plant = yield from growing_again(target, changed)
    prepared = yield from preparing(plant)
    members = environments.members_of(target)
    own = (stand_ins.materials_of(stand_ins.objects_of(member)) for member in members)
    replace_data(members, [(each.plant, each.meshed, materials) for each, materials in zip(prepared, own, strict=True)])
    environments.share_site(target, members)
    for member, each in zip(members, prepared, strict=True):
        if wind.wind_modifier(member):
            from ...core.motion.sway import wind_weights

            wind.put_swaying(member, wind_weights(each.meshed))
        if changed and member in changed:
            stored.store(member, *changed[member])
        if "lsystem" in each.plant.recipe:
            derived.store_sliders(member, each.plant.recipe["lsystem"])
            member.phytomer.source = ""
        stored.store_summary(member, each.summary)
