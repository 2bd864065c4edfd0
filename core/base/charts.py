"""Line charts as SVG, which any browser shows and which needs no plotting library."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple
from xml.sax.saxutils import escape

import numpy as np

from .arrays import Array, arange

_WIDTH, _HEIGHT, _COLUMNS = 460, 250, 2
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 122, 30, 34
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
_OPENING = '<svg xmlns="http://www.w3.org/2000/svg" font-family="sans-serif" font-size="11"'


class Chart(NamedTuple):
    """Named lines over one set of values `across`."""

    title: str
    label: str
    across: Array
    lines: Mapping[str, Array]
    is_logarithmic: bool = False


def _ticks(least: float, most: float) -> Array:
    """Round numbers that span a range."""
    rough = (most - least or 1.0) / 4
    power = 10.0 ** math.floor(math.log10(rough))
    step = power * next(factor for factor in (1, 2, 5, 10) if factor * power >= rough * (1 - 1e-9))
    first = math.floor(least / step + 1e-9)
    return arange(first, max(first + 1, math.ceil(most / step - 1e-9)) + 1) * step


def _label(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e7 else f"{value:.3g}"


class _Scale:
    def __init__(self, values: Array, is_logarithmic: bool, from_zero: bool) -> None:
        self._is_logarithmic = is_logarithmic
        if is_logarithmic:
            self.ticks = 10.0 ** arange(math.floor(np.log10(values.min())), math.floor(np.log10(values.max())) + 2)
        else:
            self.ticks = _ticks(min(0, values.min()) if from_zero else values.min(), values.max())

    def share(self, values: Array) -> Array:
        (low, high), own = (np.log(each) if self._is_logarithmic else each for each in (self.ticks[[0, -1]], values))
        return np.asarray((own - low) / (high - low))


def _drawn(chart: Chart) -> Iterator[str]:
    width, height = _WIDTH - _LEFT - (_RIGHT if any(chart.lines) else _RIGHT // 4), _HEIGHT - _TOP - _BOTTOM
    across, up = (
        _Scale(chart.across, chart.is_logarithmic, False),
        _Scale(np.concatenate(list(chart.lines.values())), chart.is_logarithmic, True),
    )
    yield f'<text x="{_LEFT}" y="18" font-weight="bold">{escape(chart.title)}</text>'
    for level, y in zip(up.ticks, _TOP + height * (1 - up.share(up.ticks)), strict=True):
        yield f'<path d="M{_LEFT} {y:.1f}h{width}" stroke="#ddd"/>'
        yield f'<text x="{_LEFT - 5}" y="{y + 4:.1f}" text-anchor="end">{_label(level)}</text>'
    for tick, x in zip(across.ticks, _LEFT + width * across.share(across.ticks), strict=True):
        if chart.across.dtype.kind == "f" or tick == int(tick):
            yield f'<text x="{x:.1f}" y="{_TOP + height + 15}" text-anchor="middle">{_label(tick)}</text>'
    yield f'<text x="{_LEFT + width / 2}" y="{_HEIGHT - 5}" text-anchor="middle">{escape(chart.label)}</text>'
    for number, (name, line) in enumerate(chart.lines.items()):
        xs, ys = _LEFT + width * across.share(chart.across), _TOP + height * (1 - up.share(line))
        points, colour = (
            " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True)),
            _COLOURS[number % len(_COLOURS)],
        )
        yield f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="1.8"/>'
        yield f'<circle cx="{xs[-1]:.1f}" cy="{ys[-1]:.1f}" r="2" fill="{colour}"/>'
        yield f'<text x="{_LEFT + width + 8}" y="{_TOP + 10 + 15 * number}" fill="{colour}">{escape(name)}</text>'


def chart_svg(chart: Chart) -> str:
    """One, to set in a page."""
    return "".join([f'{_OPENING} viewBox="0 0 {_WIDTH} {_HEIGHT}">', *_drawn(chart), "</svg>"])


def charts_svg(heading: str, charts: Sequence[Chart]) -> str:
    """A sheet of them."""
    size = f'width="{_COLUMNS * _WIDTH}" height="{30 + math.ceil(len(charts) / _COLUMNS) * _HEIGHT}"'
    parts = [
        f"{_OPENING} {size}>",
        f'<rect {size} fill="white"/>',
        f'<text x="{_LEFT}" y="22" font-size="15">{escape(heading)}</text>',
    ]
    for number, chart in enumerate(charts):
        row, column = divmod(number, _COLUMNS)
        parts += [f'<g transform="translate({column * _WIDTH} {30 + row * _HEIGHT})">', *_drawn(chart), "</g>"]
    return "\n".join([*parts, "</svg>\n"])
