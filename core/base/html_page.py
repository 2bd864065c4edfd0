"""A report as one HTML file that needs no other. All text is escaped."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from .arrays import Array
from .charts import Chart, chart_svg
from .images import png_bytes

_STYLE = """
body { font: 13px sans-serif; color: #222; max-width: 1140px; margin: 1.5em auto; }
main { display: flex; flex-wrap: wrap; gap: 10px 24px; align-items: flex-start; }
h1, p { flex-basis: 100%; margin: 0.2em 0; }
table { border-collapse: collapse; }
td, th { padding: 2px 10px; border-bottom: 1px solid #e4e4e4; text-align: right; }
td:first-child, th:first-child { text-align: left; }
figure { margin: 0; text-align: center; }
img { max-width: 100%; max-height: 350px; }
figure.wide img { max-height: none; }
svg { width: 360px; }
@media print { body { zoom: 0.62; } }
"""


def _plain(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_plain, value))
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


class Page:
    """Tables, pictures and charts that flow side by side."""

    def __init__(self, title: str) -> None:
        self._title, self._parts = escape(title), list[str]()

    def add_text(self, text: str) -> None:
        """A paragraph."""
        self._parts.append(f"<p>{escape(text)}</p>")

    def add_table(self, rows: Iterable[Sequence[object]], heads: Sequence[str] = ()) -> None:
        """Of numbers and text."""
        lines = ["".join(f"<th>{escape(each)}</th>" for each in heads)]
        lines += ["".join(f"<td>{escape(_plain(each))}</td>" for each in row) for row in rows]
        self._parts.append("<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>")

    def add_picture(self, pixels: Array, caption: str, is_wide: bool = False) -> None:
        """From rows of sRGB bytes. A wide one may fill the page."""
        source = f"data:image/png;base64,{base64.b64encode(png_bytes(pixels)).decode()}"
        opening = '<figure class="wide">' if is_wide else "<figure>"
        self._parts.append(f'{opening}<img src="{source}" alt=""><figcaption>{escape(caption)}</figcaption></figure>')

    def add_charts(self, charts: Iterable[Chart]) -> None:
        """Each as its own drawing."""
        self._parts += map(chart_svg, charts)

    def write(self, path: Path) -> None:
        """As UTF-8."""
        head = f'<!DOCTYPE html>\n<meta charset="utf-8"><title>{self._title}</title><style>{_STYLE}</style>'
        path.write_text(
            "\n".join([head, f"<main><h1>{self._title}</h1>", *self._parts, "</main>\n"]), "utf-8", "replace"
        )
