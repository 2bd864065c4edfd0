"""Writes docs/settings.md from the declarations of the settings."""

import json
from collections.abc import Iterator
from pathlib import Path

from phytomer.core.automaton.species import Species
from phytomer.core.base.settings import Setting, Table, settings_of
from phytomer.core.batch.settings import Batch
from phytomer.core.crown.settings import Crown
from phytomer.core.forest.landscape_settings import Landscape
from phytomer.core.forest.stand_settings import Stand
from phytomer.core.physiology.environment import Environment
from phytomer.core.tissue.settings import Culture

PAGE = Path(__file__).resolve().parents[1] / "docs" / "settings.md"
_FILES: dict[str, type[Table]] = {
    "A species file": Species,
    "An environment file": Environment,
    "A landscape file": Landscape,
    "A crown file": Crown,
    "A stand file": Stand,
    "A tissue file": Culture,
    "A batch file": Batch,
}
_OPENING = """# Settings

Every key, with its default. `./run docs` writes this page from the code. The other pages
explain how they work together. Each file also needs `format = 1`.
"""


def _values(declared: Setting) -> str:
    if declared.kind in ("int", "float"):
        return f"{declared.low:.10g} to {declared.high:.10g} {declared.unit}".rstrip()
    words = {"bool": "true, false", "colour": "sRGB", "numbers": "list of numbers", "vector": "x, y, z"}
    words |= {"integers": "list of whole numbers", "texts": "list of texts"}
    return ", ".join(declared.choices) or words.get(declared.kind, declared.kind)


def _section(title: str, table: type[Table], path: str, seen: dict[type[Table], str]) -> Iterator[str]:
    yield f"\n## {title}\n"
    if table in seen:
        yield f"The same keys as {seen[table]}."
        return
    seen[table] = title
    yield "| Key | Default | Values | Meaning |\n|---|---|---|---|"
    for declared in settings_of(table):
        if declared.table is None:
            default = "" if declared.default in (None, ()) else f"`{json.dumps(declared.default)}`"
            yield f"| `{declared.name}` | {default} | {_values(declared)} | {declared.help} |"
    for declared in settings_of(table):
        if declared.table is not None:
            name = f"{path}{declared.name}"
            heading = f"`[[{name}]]`" if declared.kind == "tables" else f"`[{name}]`"
            yield from _section(heading, declared.table, f"{name}.", seen)


def page() -> str:
    """The text of the page."""
    seen: dict[type[Table], str] = {}
    return (
        _OPENING
        + "\n".join(line for title, table in _FILES.items() for line in _section(title, table, "", seen))
        + "\n"
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
