"""Compiling while Blender runs."""

import time

import bpy
import pytest
from scenes import grow, private

kernels, pool, store = (
    private("addon.state.kernels"),
    private("core.base.kernels.pool"),
    private("core.base.kernels.store"),
)


@pytest.fixture
def nothing_compiled(tmp_path, monkeypatch):
    kernels.stop()
    monkeypatch.setenv("PHYTOMER_CACHE", str(tmp_path))
    monkeypatch.setattr(store, "SHIPPED", tmp_path / "none")
    yield
    kernels.stop()


def is_panel_shown():
    return bpy.types.PHYTOMER_PT_compiling.poll(bpy.context)


@pytest.mark.slow
@pytest.mark.usefixtures("nothing_compiled")
def test_enabling_compiles_growth_first_and_the_panel_follows():
    kernels.start()
    assert pool.own_pool().is_working()
    kernels._look()
    assert is_panel_shown()
    assert kernels.status().shares["growth"] == 0
    while kernels.status().shares["growth"] < 1:
        assert not kernels.status().problem
        time.sleep(0.1)
        kernels._look()
    assert kernels.are_ready(["growth"])
    assert not kernels.are_ready(["voxels"])
    kernels.stop()
    assert not is_panel_shown()
    assert not pool.own_pool().is_working()


def test_a_slider_does_not_wait_for_the_compiler(request):
    bpy.ops.phytomer.compile(kinds="growth")
    plant, is_live = grow(age=8), private("addon.objects.live_update")._is_ready
    assert is_live(plant)
    request.getfixturevalue("nothing_compiled")
    assert not is_live(plant)
    assert next(kernels.waiting(["growth"])) == "Compiling for growth"


@pytest.mark.usefixtures("nothing_compiled")
def test_the_panel_says_why_compiling_failed(monkeypatch):
    monkeypatch.setattr("sys.executable", "no-such-python")
    assert kernels._look() is None
    assert is_panel_shown()
    assert "cannot start no-such-python" in kernels.status().problem
    with pytest.raises(RuntimeError, match="cannot compile kernels into"):
        bpy.ops.phytomer.compile(kinds="growth")


def test_the_operator_leaves_its_kinds_ready():
    assert bpy.ops.phytomer.compile(kinds="growth, lsystems") == {"FINISHED"}
    assert kernels.are_ready(["growth", "lsystems"])
    with pytest.raises(RuntimeError, match="no kind of work 'trees'"):
        bpy.ops.phytomer.compile(kinds="trees")
