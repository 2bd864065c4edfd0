"""What a scene holds and what its voxels will cost, from the graph alone, so that a size can be refused at once."""

import contextlib
import itertools
import math
import os
from pathlib import Path

import numpy as np

from ..base.arrays import Array, owners_of
from ..base.compiled import helper, kernel, real
from ..base.errors import TooBigError, amount
from ..geometry.vectors import Vector, distance, frame_at, placed, step, vector_at
from .lattice import MOST_SIDE
from .lines import AXIS, CONE, FIRST, KIND, ORNAMENT, SECOND, SPAN, Lines, Sites

MOST_VOXELS = 500_000_000
MOST_LINES = 10_000_000_000
_BYTES_EACH = 120
"""The peak for one voxel, while a picture or a file is made of it."""

_LINES, _LENGTH, _SHEET, _WOOD, _LEAF, _POINTS, _CROWN, _RIBS, _BLADES, _LONGEST = range(10)


def most_voxels() -> int:
    """As many as this machine has memory for."""
    sizes = []
    with contextlib.suppress(AttributeError, OSError, ValueError):
        sizes.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
        sizes.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(MOST_VOXELS, min(sizes, default=16 << 30) // _BYTES_EACH)


@helper
def _ball_of(lines: Lines, balls: Array, node: int, part: int) -> tuple[Vector, float]:
    """The parts of a node are the two ends of each of its lines, and then what it places."""
    row = lines.offsets[node] + part // 2
    if row < lines.offsets[node + 1]:
        own = lines.rows[row]
        start = (real(own[0]), real(own[1]), real(own[2]))
        span = (real(own[SPAN]), real(own[SPAN + 1]), real(own[SPAN + 2]))
        return step(start, span, float(part % 2)), float(max(own[SECOND], own[FIRST] * (own[KIND] == AXIS)))
    row = lines.placed[node] + part - 2 * (lines.offsets[node + 1] - lines.offsets[node])
    child = lines.children[row]
    return placed(frame_at(lines.rotation, row), vector_at(lines.position, row), vector_at(balls, child)), balls[
        child, 3
    ]


@kernel
def _enclose(lines: Lines, box: Array, balls: Array) -> None:
    for node in range(len(balls) - 1, -1, -1):
        parts = 2 * (lines.offsets[node + 1] - lines.offsets[node]) + lines.placed[node + 1] - lines.placed[node]
        for part in range(parts):
            centre, radius = _ball_of(lines, balls, node, part)
            for axis in range(3):
                box[0, axis] = min(box[0, axis] if part else math.inf, centre[axis] - radius)
                box[1, axis] = max(box[1, axis] if part else -math.inf, centre[axis] + radius)
                balls[node, axis] = (box[0, axis] + box[1, axis]) / 2
        for part in range(parts):
            centre, radius = _ball_of(lines, balls, node, part)
            balls[node, 3] = max(balls[node, 3], distance(vector_at(balls, node), centre) + radius)


@kernel
def _sum_lines(lines: Lines, sums: Array) -> None:
    for node in range(len(sums)):
        own = sums[node]
        for row in lines.rows[lines.offsets[node] : lines.offsets[node + 1]]:
            length = math.sqrt(real(row[SPAN]) ** 2 + real(row[SPAN + 1]) ** 2 + real(row[SPAN + 2]) ** 2)
            first, second = real(row[FIRST]), real(row[SECOND])
            own[_LINES] += 1
            if row[KIND] == AXIS:
                own[_LENGTH] += length
                own[_WOOD] += math.pi / 3 * length * (first * (first + second) + second * second)
                own[_SHEET] += math.pi * length * (first + second)
                own[_POINTS] += length == 0
                continue
            own[_LEAF] += first * (row[KIND] != ORNAMENT)
            if row[KIND] < CONE:
                own[_RIBS], own[_BLADES] = own[_RIBS] + length, own[_BLADES] + 2 * length * second
                own[_LONGEST] = max(own[_LONGEST], length)
            else:
                own[_SHEET] += math.pi * length * second
                own[_CROWN] += math.pi * length * second**2 * (row[KIND] - CONE + 1) / 3


@kernel
def _gather(lines: Lines, most: Array, totals: Array) -> None:
    for node in range(len(totals) - 1, -1, -1):
        for row in range(lines.placed[node], lines.placed[node + 1]):
            totals[node] += totals[lines.children[row]]
        totals[node] = min(totals[node], most[node])


class Budget:
    """The sums of one scene. `low` and `high` bound it loosely."""

    def __init__(self, lines: Lines, roots: Array, sites: Sites) -> None:
        self._lines, self._root, self._scale = lines, roots[sites.model], sites.scale
        self._sums, self._balls = np.zeros((roots[-1], 10)), np.zeros((roots[-1], 4))
        _sum_lines(lines, self._sums)
        _enclose(lines, np.zeros((2, 3)), self._balls)
        copies = np.maximum(np.bincount(sites.model, minlength=len(roots) - 1), 1)
        self._usual_scale = np.sqrt(np.bincount(sites.model, self._scale**2, len(copies)) / copies)[owners_of(roots)]
        balls = self._balls[self._root]
        centres = sites.position + np.einsum("nij,nj->ni", sites.matrix, balls[:, :3])
        reach = balls[:, 3:] * np.linalg.norm(sites.matrix, axis=2)
        self.low, self.high = (
            (centres - reach).min(axis=0, initial=np.inf),
            (centres + reach).max(axis=0, initial=-np.inf),
        )

    def _gathered(self, own: Array, most: Array | None = None) -> Array:
        totals = own.copy()
        _gather(self._lines, np.full(len(own), np.inf) if most is None else most, totals)
        return totals

    def figures(self) -> dict[str, float]:
        """What the plants themselves have, to set beside what the voxels give back."""
        lines, points, wood, leaf = (
            self._gathered(self._sums[:, each])[self._root] for each in (_LINES, _POINTS, _WOOD, _LEAF)
        )
        return {
            "components": int(min(lines.sum(), 1e300)),
            "zero_length_segments": int(min(points.sum(), 1e300)),
            "own_wood_volume_m3": float((wood * self._scale**3).sum()),
            "own_leaf_area_m2": float((leaf * self._scale**2).sum()),
        }

    def _steps(self, voxel: float) -> tuple[Array, Array]:
        """The voxels that each node's own wood and crowns cross, and those that its organs do."""
        sums, fine = self._sums.T, self._usual_scale / voxel
        bulk = fine * (1.5 * sums[_LENGTH] + fine * (sums[_SHEET] + fine * (sums[_WOOD] + sums[_CROWN])))
        return bulk, fine * (1.5 * sums[_RIBS] + fine * sums[_BLADES])

    def voxels(self, voxel: float) -> Array:
        """About as many as each node will occupy, or somewhat more."""
        across = 2 * self._balls[:, 3] * self._usual_scale / voxel
        (bulk, organs), length, reach = (
            self._steps(voxel),
            *(self._sums[:, each] * self._usual_scale / voxel for each in (_LENGTH, _LONGEST)),
        )
        # Needles crowd into the same few voxels along their twig.
        sleeve = np.where(length > 0, (length + reach) * reach * (2 + 3 * reach), np.inf)
        return self._gathered(bulk + np.minimum(organs, sleeve), across * (1.5 + across * (1.5 + 0.4 * across)))

    def work(self, voxel: float) -> tuple[Array, Array]:
        """The steps that drawing each node takes: alone, and with all that it places."""
        own = self._sums[:, _LINES] + np.add(*self._steps(voxel))
        return own, self._gathered(own)

    def check(self, voxel: float, side: float) -> None:
        """Refuse a scene that is too much at a size of voxel. `side` is that of a cube around it."""
        if (lines := self.figures()["components"]) > MOST_LINES:
            raise TooBigError(
                f"there are {amount(lines)} internodes and organs, and at most {MOST_LINES:,} can be drawn; "
                "use younger or fewer plants"
            )
        most = most_voxels()

        def fits(size: float) -> bool:
            return side / size < MOST_SIDE - 8 and self.voxels(size)[self._root].sum() <= most

        if fits(voxel):
            return
        sizes = (
            digit * 10.0**power for power in itertools.count(max(-9, int(math.log10(voxel)) - 1)) for digit in (1, 2, 5)
        )
        enough, count = (
            next(size for size in sizes if size > voxel and fits(size)),
            self.voxels(max(voxel, 1e-30))[self._root].sum(),
        )
        cause = (
            f"fill about {amount(float(f'{count:.2g}'))} voxels, where memory has room for {most:,}"
            if count > most
            else f"be over {MOST_SIDE:,} voxels across"
        )
        raise TooBigError(f"at a voxel of {voxel:g} m this would {cause}; a voxel of {enough:g} m would fit")
