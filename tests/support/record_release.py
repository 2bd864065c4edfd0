"""Records a release, for tests/release and tests/addon/test_release.py to hold all later work to.

    .venv/bin/python tests/support/record_release.py tests/data/release-2

Run it at the commit that is released, with the oldest Blender that it supports. It takes the `inputs` of the last
release, unless the folder has its own. Give those the release's new settings, and this script its new kinds of
work. A record is never made again: where a wrong result is corrected, change that entry alone and say why.
"""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import blend_records
import bpy
import clouds
import interfaces
import numpy as np
import releases
from blend_records import select
from snapshots import snapshot

import phytomer
from phytomer import geometry

# Presets that are saved as a user's own species, and the age to which each is grown.
SAVED = {"oak": 22, "spruce": 14, "apple": 12, "weeping-willow": 12, "palm": 20, "troll": 6, "leeuwenberg": 6}
WRITTEN = ("shrub", "markov", "hydraulic", "canopy", "three-ages")
OTHER_SETTINGS = {
    "site": "environment",
    "weather": "environment",
    "landscape": "landscape",
    "crown": "crown",
    "crown-skinned": "crown",
    "crown-fractal": "crown",
    "stand": "stand",
    "tissue": "tissue",
    "batch": "batch",
}
COMMANDS = {
    "presets": "presets",
    "count": "count inputs/shrub.toml --age 4",
    "grow": "grow inputs/shrub.toml --age 4 --seed 2 -o out.npz",
    "grow in a site": "grow inputs/shrub.toml --age 5 --environment inputs/weather.toml --cycles out.csv",
    "grow with levels": "grow inputs/shrub.toml --age 3 --lod 1 --atlas 256 -o out.glb",
    "lsystem": "lsystem inputs/bush.l --set ANGLE=30 --derived out.txt",
    "scan": "scan inputs/cloud.xyz --nodes out.csv",
    "learn": "learn plants/grown.npz --physiological-ages 2 -o out.toml",
    "grow-on": "grow-on plants/scan.npz --species inputs/shrub.toml --years 1",
    "voxelize": "voxelize plants/grown.npz --resolution 16 -o out.csv",
    "landscape": "landscape inputs/landscape.toml -o out.csv",
    "crown": "crown inputs/crown.toml --hull out.obj",
    **{
        f"fit {kind}": f"fit plants/grown.npz --fit {kind}"
        for kind in ("convex", "box", "sphere", "inertia", "asymmetric")
    },
    "measure": "measure plants/grown.npz --beams 16 -o out.json",
    "stand": "stand inputs/stand.toml -o out.csv",
    "tissue": "tissue inputs/tissue.toml --steps 1 -o out.csv",
    "batch": "batch inputs/batch.toml --workers 0",
    "convert": "convert inputs/measured.mtg --units mm -o out.csv",
}
# The operator that makes each plant of the .blend again. The others are only exported.
REMADE = {"Edited": "regrow", "Annual": "regrow", "Sheltered": "regrow", "Archived": "regrow", "Sibling": "regrow"}
REMADE |= {"Text model": "rerun", "File model": "rerun", "Dressed": "dress", "Grown on": "dress"}
# And that which makes an archive's plant again, once it is imported.
IMPORTED = {"grown": "regrow", "source-sink": "regrow", "site": "regrow", "lsystem": "rerun", "scan": "dress"}

_LINE = 240
_TREE = """lsystem: 1
derivation length: 2
axiom: !(0.12)F(0.7)A(0.6,0.1)
A(l,w) --> !(w)F(l/2)[&(55)!(0.6*w)F(l)]/(137)&(6)F(l/2)A(0.8*l,0.8*w)
endlsystem
"""


def _text(value, indent=""):
    """JSON with a line for each small value, so that a change to one entry is a small diff."""
    line, inner = json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":")), indent + " "
    if len(line) <= _LINE or not isinstance(value, dict | list):
        return line
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + _text(item, inner) for item in value) + f"\n{indent}]"
    rows = (f"{inner}{json.dumps(key)}: {_text(item, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(rows) + f"\n{indent}}}"


def write_species():
    Path("species").mkdir()
    for name in SAVED:
        phytomer.save_species(phytomer.load_species(name), f"species/{name}.toml")


def growths():
    requests = {name: {"species": f"species/{name}.toml", "age": age, "seed": 3} for name, age in SAVED.items()}
    requests |= {name: {"species": f"inputs/{name}.toml"} for name in WRITTEN}
    requests |= {f"{name} by buds": requests[name] | {"engine": "bud"} for name in (*WRITTEN, "apple")}
    for seed, season in enumerate(("spring", "autumn", "bare"), 2):
        requests[f"shrub in {season}"] = requests["shrub"] | {"seed": seed, "season": season}
    for name, age, site in (
        ("shrub", 7, "site"),
        ("shrub", 5, "weather"),
        ("hydraulic", 5, "weather"),
        ("oak", 7, "site"),
    ):
        requests[f"{name} in {site}"] = requests[name] | {"age": age, "environment": f"inputs/{site}.toml"}
    return {name: {"request": request, "tree": releases.grown(**request)} for name, request in requests.items()}


def settings_files():
    # The written species hold every key. Saved ones are long, so most are held only to their trees.
    kinds = dict.fromkeys(("species/apple.toml", "species/palm.toml"), "species")
    kinds |= {
        f"inputs/{name}.toml": kind for name, kind in (dict.fromkeys(WRITTEN, "species") | OTHER_SETTINGS).items()
    }
    return {path: {"kind": kind, "opened": releases.opened(kind, path)} for path, kind in kinds.items()}


def write_cloud():
    if not Path("inputs/cloud.xyz").exists():
        np.savetxt("inputs/cloud.xyz", clouds.bark_points(clouds.true_tree(_TREE), spacing=0.02), "%.3f")


def write_exports():
    Path("exports").mkdir()
    paths = [f"exports/shrub.{suffix}" for suffix in ("csv", "mtg")]
    phytomer.save(phytomer.grow("inputs/shrub.toml", 4), *paths)
    return {path: releases.tree_of(phytomer.load(path)) for path in paths}


def write_plants():
    shrub, wedge, scan = "inputs/shrub.toml", "inputs/wedge.obj", phytomer.scan("inputs/cloud.xyz")
    model = Path("inputs/bush.l").read_text(encoding="utf-8")
    plants = {
        "grown": phytomer.with_stand_in(phytomer.grow(shrub, 5, 2, season="spring"), "flower", wedge),
        "source-sink": phytomer.grow("inputs/hydraulic.toml", 4, engine="bud"),
        "site": phytomer.grow(shrub, 5, environment="inputs/site.toml"),
        "lsystem": phytomer.lsystem(model, steps=3, seed=4, constants={"ANGLE": 42}, objects={"K": wedge}),
        "scan": scan,
        "dressed": phytomer.dress(scan, shrub, "autumn"),
        "grown-on": phytomer.grow_on(scan, shrub, 1),
        "mtg": phytomer.load("inputs/measured.mtg", units="mm", diameter_units="mm"),
        "table": phytomer.load("exports/shrub.csv"),
        "foliage": phytomer.crown("inputs/crown.toml")[0],
        "fractal": phytomer.crown("inputs/crown-fractal.toml")[0],
    }
    Path("plants").mkdir()
    for name, plant in plants.items():
        phytomer.save(plant, f"plants/{name}.npz")
    return {f"plants/{name}.npz": snapshot(phytomer.load(f"plants/{name}.npz"), exact=True) for name in plants}


def _added(name, operator, **arguments):
    """What an operator adds, beside what came before, and to be regrown only when asked."""
    bpy.context.scene.cursor.location.x += 6
    assert operator(**arguments) == {"FINISHED"}
    target = bpy.context.object
    target.name = name
    if target.phytomer.format:
        target.phytomer.live = False
    return target


def _wedge(name):
    return geometry.to_blender(geometry.load_mesh("inputs/wedge.obj"), name)


def _text_block(name, content):
    text = bpy.data.texts.new(name)
    text.from_string(content)
    return text


def add_grown_plants(ops):
    plant = _added("Edited", ops.grow, species="inputs/shrub.toml", age=4)
    settings, species = plant.phytomer, plant.phytomer.species
    settings.age, settings.seed, settings.season, settings.stand_ins.fruit = 5, 11, "autumn", _wedge("Fruit")
    species.axis[0].length, species.axis[1].metamers[1].branching, species.axis[2].lifespan = 0.17, 0.65, 0
    species.leaf.shape, species.leaf.autumn_colour, species.bark.pattern = "ovate", (0.8, 0.2, 0.2), "banded"
    plant.rotation_euler.z, plant.scale = 0.5, (1.2, 1.2, 1.2)
    select(plant)
    ops.regrow()
    ops.add_wind(wind=1.5, wind_direction=30, flutter=0.5, loop=4)

    settings = _added("Annual", ops.grow, species="inputs/hydraulic.toml", age=4, engine="bud").phytomer
    settings.species.biomass.ring_sink, settings.species.biomass.leaf_expansion.cycles = 0.4, 3
    ops.regrow()

    plant = _added("Sheltered", ops.grow, species="inputs/shrub.toml", age=5, environment="inputs/site.toml")
    site = plant.phytomer.environment
    site.obstacles.objects[0].location.x -= 0.07
    site.conditions.minerals, site.cuts[0].year, site.trims[0].every = 0.8, 4, 1
    for each in bpy.data.objects:
        if each.phytomer.species.leaf.shape == "lanceolate":
            each.phytomer.live, each.phytomer.species.leaf.leaflets = False, 0
    site.sun = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
    site.sun.rotation_euler = (0.6, 0.1, 0.9)
    bpy.context.scene.collection.objects.link(site.sun)
    bpy.context.view_layer.update()
    ops.regrow()

    _added("Archived", ops.import_plant, filepath="plants/source-sink.npz").phytomer.seed = 6
    ops.regrow()
    _added("Growing", ops.animate_growth, animate=24)
    bpy.data.objects["Archived"].hide_set(False)


def add_lsystems(ops):
    model = Path("inputs/bush.l").read_text(encoding="utf-8")
    _text_block("edited.l", model)
    plant = _added("Text model", ops.lsystem, text="edited.l", seed=3, scale=1.5)
    settings = plant.phytomer.lsystem
    settings.text.from_string(model.replace("A(0.4)", "F(0.2)A(0.5)"))
    settings.steps, settings.constants["ANGLE"].whole, settings.constants["SHRINK"].value = 3, 48, 0.7
    symbol = settings.objects.add()
    symbol.symbol, symbol.object = "L", _wedge("Blade")
    select(plant)
    ops.rerun()

    settings = _added("File model", ops.lsystem, model="//inputs/bush.l", constants="ANGLE=25").phytomer.lsystem
    settings.model = "//inputs/bush.l"
    ops.rerun()


def add_measured_plants(ops):
    _added("Cloud", ops.import_cloud, filepath="inputs/cloud.xyz")
    _added("Dressed", ops.scan)
    ops.dress(shoots="//inputs/three-ages.toml", season="autumn")
    _added("Grown on", ops.import_plant, filepath="plants/scan.npz")
    ops.grow_on(years=1, seed=4, species="inputs/shrub.toml")
    _added("Measured", ops.import_plant, filepath="inputs/measured.mtg", units="mm", diameter_units="mm")
    phytomer.convert("plants/grown.npz", "out.csv")
    _added("Table", ops.import_plant, filepath="out.csv")
    _added("Sibling", ops.learn, physiological_ages=2).phytomer.age = 3
    ops.regrow()


def add_others(ops):
    for profile in _added("Hull", ops.hull, form="extruded").children:
        profile.data.resolution_u = 1
    ops.hull()
    _added("Foliage", ops.foliage, count=20, seed=2, length=0.3)
    _added("Tissue", ops.tissue, tissue="inputs/tissue.toml", steps=1)
    # A stand's own terrain would be most of the file.
    _added("Ground", bpy.ops.mesh.primitive_plane_add, size=8)
    select(bpy.data.objects["Annual"], bpy.data.objects["Text model"])
    _added("Stand", ops.stand, selected=True, count=2, seed=2, terrain="Ground")
    select(bpy.data.objects["Annual"])
    ops.voxelize(resolution=8, filepath="//volume.vdb")
    bpy.context.object.name = "Volume"
    ops.open_landscape(filepath="inputs/landscape.toml")
    settings = bpy.context.scene.phytomer
    settings.show, settings.gridding.voxel, settings.level.threshold = "surface", 0.2, 0.01
    settings.terrain = bpy.data.objects["Blade"]


def forget_this_machine():
    """The add-on keeps the whole paths of what it imports. These start from the folder in which the tests run."""
    here = f"{Path.cwd()}{os.sep}"
    for target in bpy.data.objects:
        if target.phytomer.source:
            target.phytomer.source = Path(target.phytomer.source).relative_to(here).as_posix()
        if "phytomer_cloud" in target:
            target["phytomer_cloud"] = json.dumps(json.loads(target["phytomer_cloud"]) | {"path": "inputs/cloud.xyz"})
    landscape = bpy.context.scene.phytomer.landscape
    landscape.table, landscape.plants[0].species = "//inputs/inventory.csv", "//inputs/shrub.toml"
    bpy.context.scene.render.filepath = "//"
    # Blender's own empty file has folders in its sequencer, and in the file browser of one workspace.
    bpy.context.scene.sequence_editor_clear()
    spare = [each for each in bpy.data.workspaces if each.name != "Layout"]
    bpy.data.batch_remove([*spare, *(screen for each in spare for screen in each.screens)])


def write_blend():
    path, scratch = str(Path("plants.blend").resolve()), Path.cwd()
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.save_as_mainfile(filepath=path)
    for add in (add_grown_plants, add_lsystems, add_measured_plants, add_others):
        add(bpy.ops.phytomer)
    bpy.context.scene.frame_set(14)
    forget_this_machine()
    bpy.ops.wm.save_as_mainfile(filepath=path, compress=True)
    bpy.ops.wm.open_mainfile(filepath=path)
    objects, scene = bpy.data.objects, bpy.context.scene
    opened = {each.name: blend_records.state_of(each, only_set=True) for each in scene.objects}
    remade = {
        name: {"operator": REMADE.get(name), "tree": blend_records.exported(objects[name], scratch)}
        for name in (*REMADE, "Measured")
    }
    contents = {"scene": blend_records.values_of(scene.phytomer, only_set=True), "objects": opened}
    return {
        "blend": contents,
        "blend-learned": blend_records.exported_species(objects["Table"], scratch),
        "blend-plants": remade,
        "blend-stand": blend_records.stand_of(objects["Stand"], scratch),
    }


def imports():
    """The figures are those of the archives themselves, which the operators must give again."""
    made = {}
    for name, operator in IMPORTED.items():
        summary = snapshot(phytomer.summarize(phytomer.load(path := f"plants/{name}.npz")))
        made[path] = {"operator": operator, "figures": {key: summary[key] for key in blend_records.FIGURES}}
    return made


def records():
    """Write the release's files into the present folder, and give the records of them and of its interfaces."""
    write_species()
    write_cloud()
    made = {"names": interfaces.public_names(), "presets": phytomer.presets(), "exports": write_exports()}
    made |= {"archives": write_plants(), "growths": growths(), "settings": settings_files()}
    made["command-line"] = interfaces.grammar(interfaces.command_parser())
    commands = {name: line.split() for name, line in COMMANDS.items()}
    made["json"] = {name: {"words": each, "prints": interfaces.printed_types(each)} for name, each in commands.items()}
    phytomer.register()
    made |= {
        "operators": blend_records.operators(),
        "properties": blend_records.stored_properties(),
        "imports": imports(),
    }
    return made | write_blend()


def main(release):
    """Work in a scratch folder, so that a failure leaves no part of a record."""
    if (release / "records").exists():
        sys.exit(f"{release.name} is recorded already; name a new folder")
    start = Path.cwd()
    source = release if (release / "inputs").exists() else releases.RELEASES[-1]
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(source / "inputs", Path(scratch, "inputs"))
        os.chdir(scratch)
        try:
            made = records()
        finally:
            os.chdir(start)
        leftovers = shutil.ignore_patterns("out.*", "nursery", "exported.npz", "trees.csv", "*.blend1")
        shutil.copytree(scratch, release, ignore=leftovers, dirs_exist_ok=True)
    (release / "records").mkdir()
    for name, record in made.items():
        (release / "records" / f"{name}.json").write_text(_text(record) + "\n", encoding="utf-8", newline="\n")
    found = {file.name: paths for file in release.rglob("*.*") if (paths := releases.machine_paths(file))}
    sys.exit(f"these files hold paths of this machine: {found}" if found else None)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
