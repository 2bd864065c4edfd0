"""Reading decimal numbers from bytes, inside kernels. The bytes must end in two that are no part of a number."""

from .arrays import Array
from .compiled import helper

_PLUS, _MINUS, _POINT, _ZERO, _E = b"+-.0e"


@helper
def _digits(data: Array, at: int, value: float) -> tuple[float, int]:
    while _ZERO <= data[at] <= _ZERO + 9:
        value, at = 10 * value + (data[at] - _ZERO), at + 1
    return value, at


@helper
def number_at(data: Array, at: int, mark: int) -> tuple[float, int]:
    """The value and its end, which is -1 if there is no number. `mark` may stand for the decimal point."""
    sign, first = -1.0 if data[at] == _MINUS else 1.0, at + (data[at] == _MINUS or data[at] == _PLUS)
    value, point = _digits(data, first, 0.0)
    at, exponent, has_point = point, 0.0, data[point] == _POINT or data[point] == mark
    if has_point:
        value, at = _digits(data, at + 1, value)
        exponent = point + 1.0 - at
    if at - first <= has_point:
        return 0.0, -1
    if data[at] | 32 == _E:
        first = at + 1 + (data[at + 1] == _MINUS or data[at + 1] == _PLUS)
        power, end = _digits(data, first, 0.0)
        exponent, at = exponent + (-power if data[at + 1] == _MINUS else power), end if end > first else -1
    return sign * (value / 10.0**-exponent if exponent < 0 else value * 10.0**exponent), at
