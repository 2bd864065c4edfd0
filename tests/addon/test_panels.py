"""Every panel and menu draws, for every kind of object, into a real layout of Blender's."""

import inspect
import re

import bpy
import numpy as np
import pytest
from scenes import grow, private

import phytomer

CLASSES = private("addon.registration")._CLASSES
DRAWN = [each for each in CLASSES if issubclass(each, bpy.types.Panel | bpy.types.Menu)]


class _Opened:
    """A real layout. Blender allows folding sections only in a window, so here they are plain rows, and all open."""

    def __init__(self, layout, calls):
        vars(self).update(_layout=layout, _calls=calls)

    def panel(self, *_arguments, **_more):
        return self.row(), self.column()

    def __setattr__(self, name, value):
        setattr(self._layout, name, value)

    def __getattr__(self, name):
        def call(*arguments, **more):
            made = getattr(self._layout, name)(*arguments, **more)
            self._calls.append((name, *arguments, *more.values()))
            return _Opened(made, self._calls) if isinstance(made, bpy.types.UILayout) else made

        return call


class _Holder:
    """Stands for the instance that Blender makes of a panel in a window: its class's methods, and a layout."""

    def __init__(self, kind, layout):
        self._kind, self.layout = kind, layout

    def __getattr__(self, name):
        value = getattr(self._kind, name)
        return value.__get__(self) if inspect.isfunction(inspect.getattr_static(self._kind, name)) else value


def drawn(kind):
    """The calls that a panel makes of its layout, or None where it is hidden."""
    parent = getattr(bpy.types, getattr(kind, "bl_parent_id", ""), None)
    if any(hasattr(each, "poll") and not each.poll(bpy.context) for each in (parent, kind)):
        return None
    layout, calls = bpy.context.window_manager.popmenu_begin__internal("").layout, []
    for method in ("draw_header", "draw"):
        if hasattr(kind, method):
            getattr(_Holder(kind, _Opened(layout, calls)), method)(bpy.context)
    return calls


def _scanned(folder):
    turn, height = np.random.default_rng(1).uniform((0, 0), (2 * np.pi, 3), (5000, 2)).T
    np.savetxt(folder / "pole.xyz", np.column_stack([0.1 * np.cos(turn), 0.1 * np.sin(turn), height]))
    bpy.ops.phytomer.scan(filepath=str(folder / "pole.xyz"))


def _imported(folder):
    phytomer.save(phytomer.grow("apple", 4), folder / "apple.mtg")
    bpy.ops.phytomer.import_plant(filepath=str(folder / "apple.mtg"))


def _in_a_site(_folder):
    grow(age=5, use_scene=True)
    bpy.ops.phytomer.add_wind()
    bpy.ops.phytomer.measure(beams=8)
    bpy.ops.phytomer.add_cut()


def _with_a_problem(_folder):
    grow(age=5).phytomer.substructure = "none"


SCENES = {
    "nothing": lambda _folder: None,
    "a cube": lambda _folder: bpy.ops.mesh.primitive_cube_add(),
    "a lamp": lambda _folder: bpy.ops.object.light_add(),
    "a grown plant": lambda _folder: grow(age=5),
    "a plant in a site": _in_a_site,
    "a plant with a problem": _with_a_problem,
    "an L-system": lambda _folder: bpy.ops.phytomer.lsystem(model="fern"),
    "a scan": _scanned,
    "an imported plant": _imported,
    "a stand": lambda _folder: (grow(age=5), bpy.ops.phytomer.stand(selected=True, count=5)),
    "a landscape": lambda _folder: bpy.ops.phytomer.open_landscape(filepath="hillside"),
}


@pytest.fixture(autouse=True)
def in_the_sidebar(empty_file):
    area = next(each for each in bpy.context.window.screen.areas if each.type == "VIEW_3D")
    with bpy.context.temp_override(area=area, region=next(each for each in area.regions if each.type == "UI")):
        yield


@pytest.mark.parametrize("scene", SCENES)
def test_every_panel_draws_and_names_only_what_exists(scene, tmp_path, capfd):
    SCENES[scene](tmp_path)
    capfd.readouterr()
    shown = {kind.__name__: items for kind in DRAWN if (items := drawn(kind)) is not None}
    # Blender raises nothing for a property or an operator that is missing. It prints a line.
    assert re.findall(r".*(?:not found|unknown operator|missing srna).*", "".join(capfd.readouterr())) == []
    assert "PHYTOMER_PT_new" in shown
    assert ("PHYTOMER_PT_plant" in shown) == (bpy.context.object is not None and bpy.context.object.phytomer.format > 0)


def test_the_plant_panel_shows_the_settings_and_any_problem():
    plant = grow(age=7)
    assert ("prop", plant.phytomer, "age", "Age") in drawn(bpy.types.PHYTOMER_PT_plant)
    plant.phytomer.substructure = "none"
    assert "'substructure' must be" in " ".join(
        call[1] for call in drawn(bpy.types.PHYTOMER_PT_plant) if call[0] == "label"
    )
