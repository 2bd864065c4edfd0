"""All that follows from the registry of formats."""

import dataclasses
import inspect
import typing
from pathlib import Path

import numpy as np
import pytest

import phytomer
from phytomer import geometry
from phytomer.cli.main import main
from phytomer.cli.parser import parse
from phytomer.core.api.save import PlantSettings, SaveSettings
from phytomer.core.base.settings import Table, setting, settings_of
from phytomer.core.io import registry
from phytomer.core.io.format import Format, Subject, Writer
from phytomer.core.plant.columns import DEAD, ROOT
from phytomer.core.plant.source import Derived, Grown, Measured, Source, source_in


def _keys(*subjects):
    return {
        each.name for subject in subjects for table in registry.write_options(subject) for each in settings_of(table)
    }


def test_every_option_of_a_format_is_typed_in_save_and_is_a_key_of_a_batch():
    named = {"pixels", "samples"}
    assert set(typing.get_type_hints(PlantSettings)) | named == _keys(Subject.PLANT)
    assert set(typing.get_type_hints(SaveSettings)) | named == _keys(*Subject)
    assert _keys(Subject.PLANT) <= {each.name for each in settings_of(phytomer.Batch)}


def test_convert_takes_every_option_of_its_command():
    flags = set(vars(parse(["convert", "a.npz"]))) - {"command", "run", "json", "plant", "output"}
    assert flags <= {*inspect.signature(phytomer.convert).parameters, *typing.get_type_hints(PlantSettings)}


@dataclasses.dataclass(frozen=True)
class _Digits(Table):
    digits: int = setting(3, "Decimals", 0, 9)


def test_a_new_format_for_meshes_serves_plants_and_tissues_with_its_own_flag(tmp_path, monkeypatch):
    def write(mesh, output):
        output.draft.write_text(f"{mesh.area:.{output.options[_Digits].digits}f}")

    known = (*registry.formats(), Format("Area", (".area",), [Writer(Subject.MESH, write, "its area", (_Digits,))]))
    monkeypatch.setattr(registry, "formats", lambda: known)
    monkeypatch.chdir(tmp_path)
    phytomer.save(geometry.cylinder(sides=4), "a.AREA", digits=1)
    assert main(["grow", "oak", "--age", "3", "-o", "b.area", "--digits", "5"]) == 0
    assert main(["tissue", "sheet", "--steps", "0", "-o", "c.area"]) == 0
    assert Path("a.AREA").read_text() == f"{4 + 4 * 2**0.5:.1f}"
    assert [len(Path(name).read_text().partition(".")[2]) for name in ("b.area", "c.area")] == [5, 3]


def test_no_two_formats_claim_one_extension_for_one_subject():
    for subject in Subject:
        for extension, routes in registry.routes(subject).items():
            assert sum(route.writer.applies is None for route in routes) == 1, extension


def _with_kinds(plant):
    flat = phytomer.expand(plant)
    kind = np.where(flat.internodes.order > 0, DEAD, 0)
    kind[-1] = ROOT
    return dataclasses.replace(flat, internodes=flat.internodes._replace(kind=kind))


@pytest.mark.parametrize("name", ["a.npz", "a.csv"])
def test_the_kinds_of_internodes_come_back_from_a_file(tmp_path, name):
    phytomer.save(plant := _with_kinds(phytomer.grow("oak", 5)), tmp_path / name)
    assert phytomer.expand(phytomer.load(tmp_path / name)).internodes.kind.tolist() == plant.internodes.kind.tolist()


def test_roots_are_left_out_of_the_figures_and_dead_wood_is_not():
    oak = phytomer.grow("oak", 5, roots="none")
    assert phytomer.summarize(_with_kinds(oak)).internodes == phytomer.summarize(oak).internodes - 1


@pytest.mark.parametrize("kind", ["stem", "7"])
def test_a_column_kind_that_means_something_else_is_left_out_with_a_warning(tmp_path, kind):
    (path := tmp_path / "a.csv").write_text(
        f"id,parent,x0,y0,z0,x1,y1,z1,r0,r1,order,kind\n1,-1,0,0,0,0,0,1,1,1,0,{kind}"
    )
    with pytest.warns(phytomer.PhytomerWarning, match="'kind' is left out"):
        assert phytomer.load(path).internodes.kind.tolist() == [0]


def test_each_source_has_its_record_and_the_recipe_comes_back_whole(tmp_path):
    phytomer.save(oak := phytomer.grow("oak", 3), tmp_path / "a.mtg", tmp_path / "a.csv")
    plants = [oak, phytomer.lsystem("fern"), phytomer.load(tmp_path / "a.mtg"), phytomer.load(tmp_path / "a.csv")]
    assert [type(each.source) for each in plants] == [Grown, Derived, Measured, Source]
    for recipe in ({**each.recipe, "a key of the user's": 1} for each in plants):
        assert source_in(recipe).as_recipe() == recipe
