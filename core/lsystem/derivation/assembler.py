"""Turning statements and expressions into instructions for the machine.

An instruction is an operation and three numbers: the slot that it writes, and the two that it reads. Constants,
variables, arrays and intermediate results all have slots.
"""

import math
from array import array
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, arange, offsets_of, rows_of
from .. import arithmetic as op
from ..limits import MOST_ELEMENTS, MOST_INSTRUCTIONS, MOST_NESTING
from ..syntax import (
    Assign,
    Declaration,
    Expression,
    If,
    Literal,
    Loop,
    Module,
    Operation,
    Place,
    Print,
    Produce,
    Return,
    Routine,
    Statement,
    Variable,
)
from .strings import Alphabet


class Stored(NamedTuple):
    """The first slot of a variable or an array."""

    slot: int
    shape: tuple[int, ...] = ()


@dataclass
class Scope:
    """A name that no scope has yet belongs to the innermost. That of a rule notes what would make the rule impure."""

    outer: "Scope | None" = None
    names: dict[str, Stored] = field(default_factory=dict)
    surely_set: set[str] = field(default_factory=set)
    written: set[str] = field(default_factory=set)
    read_unset: dict[str, Place] = field(default_factory=dict)
    has_effects: bool = False

    def find(self, name: str) -> Stored | None:
        """A name of this scope or of one around it."""
        return self.names.get(name) or (self.outer.find(name) if self.outer else None)

    @property
    def is_pure(self) -> bool:
        """Whether running the code changes nothing, and so gives the same result whenever it is given the same."""
        return not self.has_effects and self.written.isdisjoint(self.read_unset)


class Assembler:
    """`templates` holds, for each `Produce`, the kinds of its modules and the slots of their values."""

    def __init__(self, alphabet: Alphabet, reserved: int) -> None:
        self.alphabet, self.slots = alphabet, array("d", bytes(8 * reserved))
        self.code: list[list[int]] = []
        self.places: list[Place] = []
        self.templates: list[tuple[Array, Array]] = []
        self.prints: list[Print] = []
        self.written: set[int] = set()
        self.scope, self.place = Scope(), Place("", 0, 0)
        self._constants: dict[str, int] = {}
        self._returns: list[tuple[int, list[int]]] = []
        self._elements = self._depth = self._visited = 0

    def new_slots(self, count: int = 1) -> int:
        """The first of some slots that hold 0."""
        self.slots.frombytes(bytes(8 * count))
        return len(self.slots) - count

    def emit(self, operation: int, to: int = 0, a: int = 0, b: int = 0) -> int:
        """Add an instruction, and give its address."""
        self.code.append([operation, to, a, b])
        self.places.append(self.place)
        return len(self.code) - 1

    def land(self, *jumps: int) -> None:
        """Let some jumps lead to the next instruction."""
        for jump in jumps:
            self.code[jump][1] = len(self.code)

    def declare(self, declared: Declaration) -> None:
        """Give an array or a variable its slots."""
        self._elements += math.prod(declared.shape)
        if self._elements > MOST_ELEMENTS:
            raise declared.place.too_big(f"the arrays are over the limit of {MOST_ELEMENTS:,} elements")
        slot = self.new_slots(size := math.prod(declared.shape))
        self.scope.names[declared.name] = Stored(slot, declared.shape)
        if declared.values is not None:
            self.slots[slot : slot + min(size, len(declared.values))] = array("d", declared.values[:size].tobytes())
            self.written.add(slot)

    def _constant(self, value: float) -> int:
        if (key := value.hex()) not in self._constants:
            self._constants[key] = len(self.slots)
            self.slots.append(value)
        return self._constants[key]

    def _apply(self, operation: int, a: int, b: int) -> int:
        self.emit(operation, result := self.new_slots(), a, b)
        return result

    def _address(self, variable: Variable) -> tuple[int, int | None]:
        """The first slot and, for an element, the slot that holds how far after that it is."""
        stored = self.scope.find(variable.name) or self.scope.names.setdefault(variable.name, Stored(self.new_slots()))
        if len(stored.shape) != len(variable.subscripts):
            remedy = f"give it {len(stored.shape)}" if stored.shape else "declare it, as in define: {array a[9];}"
            raise variable.place.error(f"'{variable.name}' has the wrong number of subscripts; {remedy}")
        if not stored.shape:
            return stored.slot, None
        flat = self.value(variable.subscripts[0])
        for size, subscript in zip(stored.shape[1:], variable.subscripts[1:], strict=True):
            flat = self._apply(
                op.ADD, self._apply(op.MULTIPLY, flat, self._constant(float(size))), self.value(subscript)
            )
        self.place = variable.place
        return stored.slot, self._apply(op.CLAMP, flat, self._constant(float(math.prod(stored.shape))))

    def _descend(self) -> None:
        self._depth, self._visited = self._depth + 1, self._visited + 1
        if self._depth > 2 * MOST_NESTING + 10 or self._visited > MOST_INSTRUCTIONS:
            raise self.place.too_big(f"this nests too deep, or makes over {MOST_INSTRUCTIONS:,} instructions")

    def value(self, expression: Expression) -> int:
        """The slot that holds the value of an expression, once the instructions so far have run."""
        if isinstance(expression, float):
            return self._constant(expression)
        self.place = expression.place
        self._descend()
        if isinstance(expression, Variable):
            slot, offset = self._address(expression)
            if expression.name not in self.scope.surely_set:
                self.scope.read_unset.setdefault(expression.name, expression.place)
            result = slot if offset is None else self._apply(op.LOAD, slot, offset)
        else:
            result = self._routine(expression) if isinstance(expression, Routine) else self._operation(expression)
        self._depth -= 1
        return result

    def _operation(self, operation: Operation) -> int:
        name, operands = operation.name, operation.operands
        if name in ("and", "or", "choose"):
            result, first = self.new_slots(), self.value(operands[0])
            skip, before = self.emit(op.UNLESS, 0, first), set(self.scope.surely_set)
            self.emit(op.MOVE, result, first if name == "or" else self.value(operands[1]))
            leave = self.emit(op.JUMP)
            self.land(skip)
            self.emit(op.MOVE, result, first if name == "and" else self.value(operands[-1]))
            self.land(leave)
            self.scope.surely_set = before
            return result
        slots = [self.value(each) for each in operands][:: -1 if name in op.TURNED_ROUND else 1]
        code, self.place = op.BY_NAME[op.TURNED_ROUND.get(name, name)], operation.place
        self.scope.has_effects |= code >= op.FIRST_EFFECT
        return self._apply(code, slots[0], slots[-1])

    def _routine(self, routine: Routine) -> int:
        # The arguments are set aside first, because one of them may call the same function.
        given = [self._apply(op.MOVE, self.value(each), 0) for each in routine.arguments]
        for name, slot in zip(routine.parameters, given, strict=True):
            self._store(Variable(name, routine.place), slot)
        result, before = self._apply(op.MOVE, self._constant(0.0), 0), set(self.scope.surely_set)
        self._returns.append((result, []))
        self.block(routine.body)
        self.land(*self._returns.pop()[1])
        self.scope.surely_set = before
        return result

    def _store(self, target: Variable, source: int) -> None:
        slot, offset = self._address(target)
        self.emit(op.MOVE if offset is None else op.STORE, slot, source, offset or 0)
        self.written.add(slot)
        self.scope.has_effects |= target.name not in self.scope.names
        self.scope.written.add(target.name)
        self.scope.surely_set.add(target.name)

    def block(self, statements: tuple[Statement, ...] | list[Statement]) -> None:
        """Add the instructions of some statements."""
        self._descend()
        for statement in statements:
            if isinstance(statement, Assign):
                source = self.value(statement.value)
                if statement.target:
                    self._store(statement.target, source)
            elif isinstance(statement, If):
                self._if(statement)
            elif isinstance(statement, Loop):
                self._loop(statement)
            elif isinstance(statement, Produce):
                self._produce(statement)
            elif isinstance(statement, Return):
                self._return(statement)
            else:
                self._print(statement)
        self._depth -= 1

    def _if(self, statement: If) -> None:
        skip, before = self.emit(op.UNLESS, 0, self.value(statement.condition)), set(self.scope.surely_set)
        self.block(statement.then)
        leave = [self.emit(op.JUMP)] if statement.otherwise else []
        self.land(skip)
        if_so, self.scope.surely_set = self.scope.surely_set, before
        self.block(statement.otherwise)
        self.land(*leave)
        self.scope.surely_set &= if_so

    def _loop(self, loop: Loop) -> None:
        top = len(self.code)
        self.block(loop.before)
        leave, before = self.emit(op.UNLESS, 0, self.value(loop.condition)), set(self.scope.surely_set)
        self.block(loop.after)
        self.place, self.scope.surely_set = loop.place, before
        self.emit(op.REPEAT, top)
        self.land(leave)

    def _return(self, statement: Return) -> None:
        if not self._returns:
            self.emit(op.DONE, 0, self._constant(0.0))
            return
        self.emit(op.MOVE, self._returns[-1][0], self.value(statement.value))
        self._returns[-1][1].append(self.emit(op.JUMP))

    def _print(self, statement: Print) -> None:
        first = self.new_slots(len(statement.values))
        for k, value in enumerate(statement.values):
            self.emit(op.MOVE, first + k, self.value(value))
        self.emit(op.PRINT, len(self.prints), first, len(statement.values))
        self.prints.append(statement)
        self.scope.has_effects = True

    def _literal(self, literal: Literal, place: Place) -> tuple[Array, Array]:
        keys, kind_of = literal.characters.astype(np.uint16) << 8 | literal.counts, np.zeros(1 << 16, np.uint16)
        for key in np.flatnonzero(np.bincount(keys)).tolist():
            kind_of[key] = self.alphabet.kind(chr(key >> 8), key & 255, place)
        kinds, zero, first = kind_of[keys], self._constant(0.0), len(self.slots)
        self.slots.frombytes(literal.values.tobytes())
        own, widths = arange(first, len(self.slots)), self.alphabet.widths()[kinds]
        if (widths == literal.counts).all():
            return kinds, own
        runs = offsets_of(np.column_stack([literal.counts, widths - literal.counts]).ravel())
        sources = np.full(runs[-1], zero, np.int64)
        sources[rows_of(runs, arange(0, len(runs) - 1, 2))] = own
        return kinds, sources

    def _module(self, module: Module, place: Place) -> tuple[list[int], list[int]]:
        hidden = [self._constant(0.0)] * self.alphabet.hidden(module.name, len(module.parameters))
        return [self.alphabet.kind(module.name, len(module.parameters), place)], [
            *map(self.value, module.parameters),
            *hidden,
        ]

    def _produce(self, produce: Produce) -> None:
        parts = [
            (self._literal(each, produce.place) if isinstance(each, Literal) else self._module(each, produce.place))
            for each in produce.modules
        ]
        self.place = produce.place
        self.emit(op.PRODUCE_LAST if produce.ends_rule else op.PRODUCE, len(self.templates))
        kinds, sources = (
            np.concatenate([[], *(part[k] for part in parts)], dtype=kind, casting="unsafe")
            for k, kind in enumerate((np.uint16, np.uint32))
        )
        self.templates.append((kinds, sources))
