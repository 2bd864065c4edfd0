"""Velocities written as arithmetic. The text is parsed, and only what is listed here is ever done."""

import ast
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import PhytomerError, brief, suggest

_OPERATORS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
_FUNCTIONS = {name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos", "tan", "tanh", "abs", "hypot")}
_FUNCTIONS |= {"min": np.minimum, "max": np.maximum}

Velocity = Callable[[Array, float], Array]
"""From the points of a tissue and the time."""


def _value(node: ast.AST, names: Mapping[str, Any]) -> Any:
    match node:
        case ast.Constant(int() | float() as number):
            return np.float64(number)
        case ast.Name(name):
            if name not in names:
                raise ValueError(f"there is no {brief(name)}; {suggest(name, names)}")
            return names[name]
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return _value(operand, names) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_value(left, names), _value(right, names))
        case ast.Call(ast.Name(name), given, []) if name in _FUNCTIONS and len(given) == _FUNCTIONS[name].nin:
            return _FUNCTIONS[name](*(_value(each, names) for each in given))
    raise ValueError(f"{brief(ast.unparse(node))} is no arithmetic; use + - * / ^ and {', '.join(_FUNCTIONS)}")


def velocity_of(formulas: Sequence[str]) -> Velocity:
    """From one for each axis. They are tried at once."""

    def component(axis: int, points: Array, time: float) -> Array:
        names = {"z": 0.0, **dict(zip("xyz", points.T, strict=False)), "t": np.float64(time), "pi": np.pi}
        try:
            with np.errstate(all="ignore"):
                tree = ast.parse(
                    formulas[axis].strip().replace("^", "**").replace("\u2212", "-").lower() or "0", mode="eval"
                )
                return np.broadcast_to(_value(tree.body, names), len(points))
        except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError) as error:
            raise PhytomerError(f"'v{'xyz'[axis]}': {getattr(error, 'msg', error)}") from None

    for axis in range(len(formulas)):
        component(axis, np.zeros((1, 3)), 0.0)
    return lambda points, time: np.column_stack([component(axis, points, time) for axis in range(points.shape[1])])
