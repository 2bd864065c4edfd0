"""Hooks for MkDocs. They make the README the site's first page, and bring in the files that the manual links to."""

import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files, InclusionLevel

ROOT = Path(__file__).resolve().parents[1]
_LINKED = ("examples", "presets")


def on_files(files: Files, config: Any) -> None:
    """Add what lies outside docs/, with a page that lists each folder."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8").replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=readme))
    files.append(File.generated(config, "LICENSE", abs_src_path=str(ROOT / "LICENSE")))
    for path in (
        each for name in _LINKED for each in (ROOT / name).glob("**") if each.is_dir() and each.name != "__pycache__"
    ):
        name, own = (
            path.relative_to(ROOT).as_posix(),
            sorted(each for each in path.iterdir() if each.name != "__pycache__"),
        )
        lines = (f"- [{each.name}]({each.name}{'/index.md' * each.is_dir()})" for each in own)
        page = "\n".join([f"# {name}\n", *lines])
        files.append(File.generated(config, f"{name}/index.md", content=page, inclusion=InclusionLevel.NOT_IN_NAV))
        for file in filter(Path.is_file, own):
            files.append(File.generated(config, f"{name}/{file.name}", abs_src_path=str(file)))


def on_page_markdown(markdown: str, **_more: Any) -> str:
    """In the site, those folders are one level nearer."""
    link = re.compile(rf"\]\(\.\./((?:\.\./)*)((?:{'|'.join(_LINKED)})[^)]*)\)")
    return link.sub(lambda found: f"]({found[1]}{found[2]}{'/index.md' * (ROOT / found[2]).is_dir()})", markdown)
