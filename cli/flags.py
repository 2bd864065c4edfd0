"""Flags, from the declarations of the core's settings and from the registry of formats."""

import argparse
import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from ..core.base.errors import PhytomerError
from ..core.base.settings import SettingError, Table, checked, settings_of
from ..core.io.format import Options, Subject
from ..core.io.registry import routes, write_options

T = TypeVar("T", bound=Table)

_MOST_DESCRIBED = 4
"""With more extensions than this, the help only lists them."""


def add_settings(parser: argparse._ActionsContainer, table: type[Table], only: Sequence[str] = ()) -> None:
    """A flag for each setting of a table, or for `only` some."""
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
            unit = (
                f", in {declared.unit}"
                if declared.unit not in ("", "cycles", "pixels") and ";" not in declared.help
                else ""
            )
            parser.add_argument(*flags, metavar=shape, help=declared.help + unit + default)


def settings_from(table: type[T], arguments: argparse.Namespace) -> T:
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


def add_files(parser: argparse.ArgumentParser, *flags: str, text: str) -> None:
    """A flag that takes a file each time that it is given."""
    parser.add_argument(*flags, metavar="FILE", type=Path, action="append", default=[], help=f"{text}; may repeat")


def formats_help(subject: Subject) -> str:
    """The files that can hold a subject."""
    known = routes(subject)
    if len(known) > _MOST_DESCRIBED:
        return f"Write {subject.value} as {', '.join(known)}"
    return "Write " + ", or ".join(f"{each[0].steps[0].holds} as {extension}" for extension, each in known.items())


def add_outputs(parser: argparse.ArgumentParser, subject: Subject) -> None:
    """`--output`, and the settings that any of the subject's formats takes."""
    add_files(parser, "-o", "--output", text=formats_help(subject))
    for table in write_options(subject):
        add_settings(
            parser.add_argument_group(
                (table.__doc__ or "").partition("\n")[0].partition(". ")[0].rstrip(".").replace("`", "")
            ),
            table,
        )


def options_of(subject: Subject, arguments: argparse.Namespace) -> Options:
    """What the flags of `add_outputs` say."""
    return Options(*(settings_from(table, arguments) for table in write_options(subject)))


def listed(path: Path | None) -> list[Path]:
    """The file of a flag that was given, or none."""
    return [path] if path else []
