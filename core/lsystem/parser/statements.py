"""Reading cpfg's statement blocks and declarations, and its functions that deal with files."""

import contextlib
import math
import re

import numpy as np

from ...base.arrays import Array
from ...base.errors import brief
from ..limits import MOST_ELEMENTS
from ..syntax import (
    Assign,
    Declaration,
    Expression,
    If,
    Loop,
    Operation,
    Place,
    Print,
    Routine,
    Statement,
    System,
    Variable,
)
from .expressions import Reader, folded, whole
from .sources import Folder, Pieced, warn

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_PLAIN_LIST = re.compile(r"[-+\d.eE,\s]+\}", re.ASCII)
_ESCAPES = {"n": "\n", "t": "\t", "r": ""}


class BlockReader(Reader):
    """`inputs` are the numbers in each file that the model opens. A file's handle is its place among them, from 1."""

    def __init__(self, source: Pieced, folder: Folder) -> None:
        super().__init__(source.text(), source.place)
        self._folder = folder
        self.inputs: list[Array] = []

    def _string(self, argument: Expression, name: str, place: Place) -> str:
        if not isinstance(argument, float) or argument not in range(len(self.strings)):
            raise place.error(f"{name} needs text in quotes")
        return re.sub(r"\\(.)", lambda each: _ESCAPES.get(each[1], each[1]), self.strings[int(argument)])

    def _open(self, place: Place, arguments: tuple[Expression, ...]) -> Expression:
        name, mode = (self._string(each, "fopen", place) for each in (arguments[0], arguments[-1]))
        if not mode.startswith("r") or "+" in mode:
            warn(place, f"a model may not write files, so {brief(name)} is not opened")
            return -1.0
        if not (file := self._folder.open(name, place)):
            warn(place, f"there is no file {brief(name)} in the model's folder, so nothing is read from it")
            return -1.0
        if len(file.text) + sum(map(len, self.inputs)) > MOST_ELEMENTS:
            raise place.too_big(f"the files that the model reads are over the limit of {MOST_ELEMENTS:,} characters")
        self.inputs.append(np.array(_NUMBER.findall(file.text), np.float64))
        # Reading from minus twice a handle goes back to the start of the file, and gives the handle.
        return Operation("read", place, (-2.0 * len(self.inputs), 0.0))

    def call(self, name: str, place: Place, arguments: tuple[Expression, ...]) -> Expression:
        if name == "printf":
            return Routine(place, (Print(place, self._string(arguments[0], name, place), arguments[1:]),))
        if name == "fopen":
            return self._open(place, arguments)
        if name == "fscanf":
            targets = [each for each in arguments[2:] if isinstance(each, Variable)]
            if not targets or len(targets) != len(arguments) - 2:
                raise place.error('fscanf takes a file, a format and variables, as in fscanf(f, "%lf", &x)')
            return Routine(
                place, tuple(Assign(each, Operation("read", place, (arguments[0], each))) for each in targets)
            )
        if name == "fprintf":
            warn(place, "a model may not write files, so fprintf does nothing")
        return 0.0 if name in ("fprintf", "fclose", "fflush", "play") else super().call(name, place, arguments)

    def block(self) -> tuple[Statement, ...]:
        """Read statements in braces, or one without."""
        with self.nested():
            if not self.accept("{"):
                return (self._statement(),)
            statements = []
            while not self.accept("}"):
                if not self.accept(";"):
                    statements.append(self._statement())
        return tuple(statements)

    def _condition(self) -> Expression:
        self.expect("(")
        condition = self.expression()
        self.expect(")")
        return condition

    def _statement(self) -> Statement:
        place = self.place()
        if self.accept("if"):
            return If(self._condition(), self.block(), self.block() if self.accept("else") else ())
        if self.accept("while"):
            return Loop(place, (), self._condition(), self.block())
        if self.accept("do"):
            body = self.block()
            self.expect("while")
            return Loop(place, body, self._condition(), ())
        value = self.expression()
        statement = (
            Assign(value, self.expression())
            if isinstance(value, Variable) and self.accept("=")
            else Assign(None, value)
        )
        if self.peek()["token"] != "}":
            self.expect(";")
        return statement

    def declarations(self, system: System) -> None:
        """Read a `define` block."""
        with self.nested():
            self.expect("{")
            while not self.accept("}"):
                is_external = self.accept("external")
                if not is_external and not self.accept("array"):
                    raise self.unexpected("'array', 'external' or '}'")
                self._declaration(system, is_external)
                while self.accept(","):
                    self._declaration(system, is_external)
                self.accept(";")

    def _declaration(self, system: System, is_external: bool) -> None:
        place, name = self.place(), self.name()
        shape: tuple[int, ...] = ()
        while self.accept("["):
            shape += tuple(
                whole(folded(each, {}), "an array's size", 1, MOST_ELEMENTS, place) for each in self.listed("]")
            )
        system.declarations.append(Declaration(name, place, shape, is_external))
        if not self.accept("="):
            return
        self.expect("{")
        if plain := _PLAIN_LIST.match(self.text, self.at):
            with contextlib.suppress(ValueError):
                system.declarations[-1] = system.declarations[-1]._replace(
                    values=np.array(plain[0][:-1].split(","), np.float64)
                )
                self.advance(plain.end())
                return
        values = self.listed("}")
        for flat, value in zip(range(0 if is_external else math.prod(shape)), values, strict=False):
            subscripts = (*[0.0] * (len(shape) - 1), float(flat)) if shape else ()
            system.setup.append(Assign(Variable(name, place, subscripts), value))
