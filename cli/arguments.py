"""The command line's grammar."""

import argparse
import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from ..core.asset.export_options import TABLES
from ..core.automaton.request import Request
from ..core.base.errors import PhytomerError, brief, suggest
from ..core.base.kernels.catalogue import KINDS
from ..core.base.picture import Picture
from ..core.base.settings import SettingError, Table, checked, settings_of
from ..core.batch.settings import Running
from ..core.crown.settings import FitOptions
from ..core.forest.landscape_settings import Landscape
from ..core.forest.stand_settings import Stand
from ..core.learn.options import Learning, Onward
from ..core.lsystem.options import Options
from ..core.measure.options import MeasureOptions
from ..core.mtg.options import Coding, Units
from ..core.scan.options import Finish, Reading
from ..core.tissue.settings import Culture
from ..core.voxel.options import GridOptions, Level, View


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise PhytomerError(f"{message}; see '{self.prog} --help'")


def _add_settings(parser: argparse.ArgumentParser, table: type[Table], only: Sequence[str] = ()) -> None:
    for declared in settings_of(table):
        if not only or declared.name in only:
            flags = dict.fromkeys([f"--{declared.name.replace('_', '-')}", f"--{declared.name}"])
            if declared.kind == "bool":
                parser.add_argument(*flags, action=argparse.BooleanOptionalAction, help=declared.help)
                continue
            shape = (
                "{" + ",".join(declared.choices) + "}"
                if declared.choices
                else {"int": "N", "float": "X"}.get(declared.kind)
            )
            default = f" (default: {declared.default})" if declared.default else ""
            parser.add_argument(*flags, metavar=shape, help=declared.help + default)


def settings_from(table: type[Any], arguments: argparse.Namespace) -> Any:
    """A table from the flags that were given."""
    return table(**given_of(table, arguments))


def given_of(table: type[Table], arguments: argparse.Namespace) -> dict[str, Any]:
    """Those of a table's settings that flags give."""
    values = {}
    for declared in settings_of(table):
        value = getattr(arguments, declared.name, None)
        if value is not None:
            with contextlib.suppress(ValueError):
                value = int(value) if declared.kind == "int" else float(value) if declared.kind == "float" else value
            try:
                values[declared.name] = checked(declared, value)
            except SettingError as error:
                raise PhytomerError(str(error).replace(f"'{declared.name}'", f"--{declared.name}", 1)) from None
    return values


def _add_files(parser: argparse.ArgumentParser, formats: str) -> None:
    parser.add_argument(
        "-o", "--output", metavar="FILE", type=Path, action="append", default=[], help=f"Write {formats}; may repeat"
    )
    _add_settings(parser, Picture)


def _add_outputs(parser: argparse.ArgumentParser) -> None:
    _add_files(parser, "a .blend, .png, .mp4, .glb, .usdz, .fbx, .obj, .ply, .vdb, .csv, .mtg, .npz or .l file")
    for table in TABLES:
        _add_settings(parser, table)
    parser.add_argument(
        "--cycles", metavar="FILE", type=Path, action="append", default=[],
        help="Write the biomass and counts of each cycle as a .csv table or a .svg plot; may repeat",
    )  # fmt: skip
    for organ in ("leaf", "fruit", "flower"):
        parser.add_argument(f"--{organ}", metavar="MESH", type=Path, help=f"Draw this OBJ or STL file for each {organ}")
    _add_settings(parser, Coding, only=["dialect"])


def _add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="A preset's name, a .l or .lpy file, or a string saved by cpfg")
    for flag, text in (
        ("view", "cpfg's view file; left out, the .v file of the model's name"),
        ("colours", "cpfg's .mat materials or .map colour map; left out, the one beside the model"),
        ("derived", "Write the derived string"),
        ("drawn", "Write the string after the homomorphism"),
    ):
        parser.add_argument(f"--{flag}", metavar="FILE", type=Path, help=text)
    _add_settings(parser, Options)
    for flag, shape, text in (
        ("set", "NAME=NUMBER", "Change one of the model's constants"),
        ("object", "SYMBOL=MESH", "Draw an OBJ or STL file for a symbol"),
    ):
        parser.add_argument(f"--{flag}", metavar=shape, action="append", default=[], help=f"{text}; may repeat")


def _add_cloud(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("cloud", metavar="CLOUD", type=Path, help="A text, PLY, PCD, LAS, LAZ or E57 file of points")
    _add_settings(parser, Reading)
    for flag, text in (
        ("nodes", "Write the table of feet, forks and tips"),
        ("branches", "Write the table of branches from fork to fork"),
        ("points", "Write each point with its kind, its tree and its distance from the bark"),
    ):
        parser.add_argument(f"--{flag}", metavar="FILE.csv", type=Path, help=text)


def _add_voxels(parser: argparse.ArgumentParser) -> None:
    _add_files(parser, "a .vdb, a .blend, a .png, an isosurface as .obj or .ply, or the table of plants as .csv")
    parser.add_argument("--layers", metavar="FILE.csv", type=Path, help="Write the wood and leaves of each layer")
    for table in (GridOptions, View, Level):
        _add_settings(parser, table)


def _add_toolkit(commands: dict[str, Any]) -> None:
    for name in ("voxelize", "fit", "measure"):
        text = "A plant file, or a species to grow first" + "; or an OBJ or STL mesh" * (name != "voxelize")
        commands[name].add_argument("plant", metavar="PLANT", help=text)
        _add_settings(commands[name], Request, only=("age", "seed", "season"))
    for name in ("voxelize", "fit", "measure", "convert"):
        _add_settings(commands[name], Units)
    for name in ("landscape", "crown", "stand", "tissue"):
        text = f"A preset's name or a {name} file" + "; or a species or a plant file" * (name == "stand")
        commands[name].add_argument("file", metavar="FILE", help=text)
    commands["crown"].add_argument("--hull", metavar="FILE", type=Path, help="Write the hull as .obj or .ply")
    _add_settings(commands["convert"], Coding, only=["scale"])
    _add_settings(commands["fit"], FitOptions)
    _add_files(commands["fit"], "the envelope as .obj, .ply, .blend or .png")
    _add_settings(measure := commands["measure"], MeasureOptions)
    _add_files(measure, "a report as .html, the measures as .json or .csv, or the hemispherical picture as .png")
    measure.add_argument(
        "--light", metavar="FILE", type=Path, action="append", default=[],
        help="Write the light on each leaf as .csv, or as colour in a .png, .blend, .ply or .npz; may repeat",
    )  # fmt: skip
    measure.add_argument("--table", metavar="FILE.csv", type=Path, help="Write a row for each component at a scale")
    measure.add_argument("--scale", help="That scale: axis (the default), growth-unit, internode, or an MTG's number")
    _add_settings(commands["stand"], Stand, only=("seed", "season", "show", "count", "cover"))
    _add_settings(commands["stand"], GridOptions)
    _add_files(commands["stand"], "a .blend or .png, the hulls as .obj or .ply, voxels as .vdb, or the trees as .csv")
    _add_settings(commands["tissue"], Culture, only=("time", "steps", "largest", "division"))
    _add_files(commands["tissue"], "an animated .blend, or the last step as .png, .obj, .ply or .csv")


def _add_learning(learn: argparse.ArgumentParser, onward: argparse.ArgumentParser) -> None:
    text = "A .npz, a segment table, a cylinder model, an MTG, an OPF or a point cloud"
    learn.add_argument("plants", metavar="PLANT", type=Path, nargs="+", help=text)
    learn.add_argument(
        "-o", "--output", metavar="FILE", type=Path, action="append", default=[],
        help="Write the species as .toml, a report as .html, its picture as .png, or the labels as .csv; may repeat",
    )  # fmt: skip
    onward.add_argument("plant", metavar="PLANT", type=Path, help=text)
    onward.add_argument("--species", help="A preset or a species file; left out, one is learned from the tree")
    for parser, table in ((learn, Learning), (onward, Onward)):
        _add_settings(parser, table)
        _add_settings(parser, Units)


def _commands() -> tuple[_Parser, dict[str, Any]]:
    parser = _Parser(
        prog="phytomer",
        description="Grow plants from species and L-systems, reconstruct them from scans, and write them for Blender.",
    )
    parser.add_argument("--version", action="version", version=f"phytomer {__version__}")
    holder = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    summaries = {
        "presets": "List the presets",
        "grow": "Grow a plant",
        "count": "Count a plant's organs exactly, without building it",
        "lsystem": "Run an L-system of cpfg or L-Py",
        "scan": "Reconstruct the trees in a point cloud",
        "learn": "Learn a species from scanned or measured plants",
        "grow-on": "Grow a scanned or measured tree on, or show it younger",
        "voxelize": "Draw a plant into voxels",
        "landscape": "Draw plants on a terrain into voxels",
        "crown": "Make a crown's hull, and foliage in it, in layers or as a fractal",
        "fit": "Fit an envelope to a plant, a branch system or a mesh",
        "measure": "Measure the sizes, fractal dimension and light interception of a plant or a mesh",
        "stand": "Place a stand of trees that compete for room",
        "tissue": "Grow a tissue of dividing cells",
        "batch": "Make the plants that a file lists, on all cores or on a cluster",
        "convert": "Read a plant and write it in other formats",
        "compile": "Compile the kernels now, so that no later run waits for them",
    }
    commands = {
        name: holder.add_parser(name, help=text, description=text, allow_abbrev=False)
        for name, text in summaries.items()
    }
    for name in ("grow", "count"):
        commands[name].add_argument("species", metavar="SPECIES", help="A preset's name or a species file")
    _add_settings(commands["grow"], Request)
    commands["grow"].add_argument(
        "--environment", metavar="FILE", help="Grow bud by bud, in the site that a file describes"
    )
    _add_settings(commands["count"], Request, only=("age", "seed"))
    commands["convert"].add_argument(
        "plant",
        metavar="PLANT",
        type=Path,
        help="A .npz, a .csv or .txt table of segments or cylinders, an MTG, an OPF or an L-system",
    )
    _add_model(commands["lsystem"])
    _add_cloud(commands["scan"])
    for name in ("scan", "convert"):
        _add_settings(commands[name], Finish)
    for name in ("grow", "lsystem", "scan", "crown", "convert", "grow-on"):
        _add_outputs(commands[name])
    _add_toolkit(commands)
    _add_learning(commands["learn"], commands["grow-on"])
    commands["batch"].add_argument("file", metavar="FILE", type=Path, help="A batch file")
    commands["batch"].add_argument("--folder", type=Path, help="Folder for the outputs, in place of the file's")
    _add_settings(commands["batch"], Running)
    text = f"A kind of work: {', '.join(KINDS)}; left out, all"
    commands["compile"].add_argument("kinds", metavar="KIND", nargs="*", help=text)
    _add_settings(commands["landscape"], Landscape, only=("seed", "season", "growth"))
    for name in ("voxelize", "landscape"):
        _add_voxels(commands[name])
    for command in commands.values():
        command.add_argument("--json", action="store_true", help="Print one JSON object, and nothing else")
    return parser, commands


def parse(words: Sequence[str]) -> argparse.Namespace:
    """The arguments, or an error that names the nearest valid command or flag."""
    parser, commands = _commands()
    if words and not words[0].startswith("-") and words[0] not in commands:
        raise PhytomerError(f"there is no command {brief(words[0])}; {suggest(words[0], commands)}")
    arguments, unknown = parser.parse_known_args(words)
    if unknown:
        flags = [
            word.strip("[]") for word in commands[arguments.command].format_usage().split() if word.startswith("[-")
        ]
        remedy = suggest(unknown[0], flags, 0.6) if unknown[0].startswith("-") else "put -o before each output"
        if unknown[0] == "--age" and "--years" in flags:
            remedy = "did you mean '--years'?"
        raise PhytomerError(f"'{arguments.command}' does not take {brief(unknown[0])}; {remedy}")
    return arguments
