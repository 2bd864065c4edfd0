"""One ray against eight boxes, or eight triangles, in vector instructions, which numba does not find by itself.

A ray is an array of single-precision numbers: its start, its direction, the inverse of that, and how far it reaches.
Both tests write the distance for each lane, and return a bit for each that is hit.
"""

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir

from ..base.compiled import intrinsic

LANES = 8
START, WAY, PER, REACH = 0, 3, 6, 9
RAY_SIZE = REACH + 1

_FLOATS = ir.VectorType(ir.FloatType(), LANES)


class _Lanes:
    """Arithmetic that writes instructions."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    def _with(self, name: str, other: "_Lanes") -> "_Lanes":
        return _Lanes(self.builder, getattr(self.builder, name)(self.value, other.value))

    def __add__(self, other: "_Lanes") -> "_Lanes":
        return self._with("fadd", other)

    def __sub__(self, other: "_Lanes") -> "_Lanes":
        return self._with("fsub", other)

    def __mul__(self, other: "_Lanes") -> "_Lanes":
        return self._with("fmul", other)

    def __truediv__(self, other: "_Lanes") -> "_Lanes":
        return self._with("fdiv", other)

    def __and__(self, other: "_Lanes") -> "_Lanes":
        return self._with("and_", other)

    def compared(self, how: str, other: "_Lanes") -> "_Lanes":
        return _Lanes(self.builder, self.builder.fcmp_ordered(how, self.value, other.value))

    def extreme(self, how: str, other: "_Lanes") -> "_Lanes":
        return _Lanes(self.builder, self.builder.select(self.compared(how, other).value, self.value, other.value))

    def constant(self, number: float) -> "_Lanes":
        return _Lanes(self.builder, ir.Constant(_FLOATS, [number] * LANES))


Test = Callable[[Sequence[_Lanes], Sequence[_Lanes]], tuple[_Lanes, _Lanes]]


def _cross(a: Sequence[_Lanes], b: Sequence[_Lanes]) -> list[_Lanes]:
    return [a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3] for k in range(3)]


def _dot(a: Sequence[_Lanes], b: Sequence[_Lanes]) -> _Lanes:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _slabs(box: Sequence[_Lanes], ray: Sequence[_Lanes]) -> tuple[_Lanes, _Lanes]:
    near, far = ray[0].constant(0.0), ray[REACH]
    for axis in range(3):
        low, high = ((box[side + axis] - ray[START + axis]) * ray[PER + axis] for side in (0, 3))
        near, far = near.extreme(">", low.extreme("<", high)), far.extreme("<", low.extreme(">", high))
    return near, near.compared("<=", far * far.constant(1.000001))


def _triangles(rows: Sequence[_Lanes], ray: Sequence[_Lanes]) -> tuple[_Lanes, _Lanes]:
    """By the method of Möller and Trumbore. The rows are a corner and two sides."""
    way, offset, zero = ray[WAY:PER], [ray[START + k] - rows[k] for k in range(3)], ray[0].constant(0.0)
    normal, swept = _cross(way, rows[6:9]), _cross(offset, rows[3:6])
    per, slack = zero.constant(1.0) / _dot(rows[3:6], normal), zero.constant(-1e-6)
    u, v, at = _dot(offset, normal) * per, _dot(way, swept) * per, _dot(rows[6:9], swept) * per
    is_within = u.compared(">=", slack) & v.compared(">=", slack) & (u + v).compared("<=", zero.constant(1.000001))
    return at, is_within & at.compared(">", zero) & at.compared("<", ray[REACH])


def _typed(test: Test, rows: int, table: Any, ray: Any, out: Any) -> Any:
    from numba import types

    def instructions(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        table, ray, out = (context.make_array(signature.args[k])(context, builder, given[k]).data for k in (0, 2, 3))
        packet = builder.gep(builder.bitcast(table, _FLOATS.as_pointer()), [builder.mul(given[1], given[1].type(rows))])
        loaded = [builder.load(builder.gep(packet, [ir.IntType(32)(row)]), align=4) for row in range(rows)]
        spread, zero = [], ir.Constant(ir.VectorType(ir.IntType(32), LANES), [0] * LANES)
        for k in range(RAY_SIZE):
            one = builder.insert_element(
                _FLOATS(None), builder.load(builder.gep(ray, [ir.IntType(32)(k)])), ir.IntType(32)(0)
            )
            spread.append(builder.shuffle_vector(one, one, zero))
        at, is_hit = test(*([_Lanes(builder, each) for each in values] for values in (loaded, spread)))
        builder.store(at.value, builder.bitcast(out, _FLOATS.as_pointer()), align=4)
        return builder.zext(builder.bitcast(is_hit.value, ir.IntType(LANES)), ir.IntType(64))

    return types.uint64(table, types.int64, ray, out), instructions


@intrinsic
def hit_boxes(_typing: Any, table: Any, _row: Any, ray: Any, out: Any) -> Any:
    """Test a ray against the eight boxes in a row of a table."""
    return _typed(_slabs, 6, table, ray, out)


@intrinsic
def hit_triangles(_typing: Any, table: Any, _row: Any, ray: Any, out: Any) -> Any:
    """The same for eight triangles."""
    return _typed(_triangles, 9, table, ray, out)
