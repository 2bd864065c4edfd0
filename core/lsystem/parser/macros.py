"""The macros of the C preprocessor."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..limits import MOST_EXPANDED, MOST_EXPANSIONS, MOST_NESTING
from ..syntax import Place

# Strings and numbers are matched only so that the names inside them are not.
_WORD = re.compile(r'"[^"\n]*"|\d[\w.]*|([A-Za-z_]\w*)', re.ASCII)
_OPENING = re.compile(r"\s*\(")
_ARGUMENT_MARK = re.compile(r'"[^"\n]*"|[(),]')
_IN_BODY = re.compile(r'"[^"\n]*"|\d[\w.]*|(\s*##\s*)|(#?)([A-Za-z_]\w*)(?=(\s*##)?)', re.ASCII)


class Macro(NamedTuple):
    """`parameters` is None where the name takes no parentheses."""

    parameters: tuple[str, ...] | None
    body: str


def _arguments(text: str, start: int, name: str, place: Place) -> tuple[list[str], int]:
    arguments, depth = [], 1
    for mark in _ARGUMENT_MARK.finditer(text, start):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if depth == 0 or (depth == 1 and mark[0] == ","):
            arguments.append(text[start : mark.start()].replace("\n", " ").strip())
            start = mark.end()
        if depth == 0:
            return arguments, start
    raise place.error(f"the arguments of the macro {name} never end; add a ')'")


class Macros:
    """The macros that are defined, and which of them have been used. As in C, none is expanded within itself."""

    def __init__(self) -> None:
        self.defined: dict[str, Macro] = {}
        self.used: set[str] = set()
        self._expansions = self._characters = 0

    def spend(self, characters: int, place: Place) -> None:
        """Count text that the model did not spell out."""
        self._expansions, self._characters = self._expansions + 1, self._characters + characters
        if self._expansions > MOST_EXPANSIONS or self._characters > MOST_EXPANDED:
            raise place.too_big(
                f"macros and includes go past the limit of {MOST_EXPANSIONS:,} uses or {MOST_EXPANDED:,} characters; "
                "look for macros that multiply one another"
            )

    def uses(self, text: str, start: int, end: int, hidden: tuple[str, ...] = ()) -> Iterator[tuple[int, str]]:
        """The offset and name of each macro in a part of a text."""
        for word in _WORD.finditer(text, start, end) if self.defined else ():
            if word[1] in self.defined and word[1] not in hidden:
                yield word.start(), word[1]

    def use(self, text: str, at: int, name: str, place: Place, hidden: tuple[str, ...] = ()) -> tuple[str, int]:
        """What the macro at an offset stands for, and where the text goes on."""
        (parameters, body), end = self.defined[name], at + len(name)
        if len(hidden) > MOST_NESTING:
            raise place.too_big(f"macros nest over {MOST_NESTING} deep")
        if parameters is not None:
            if not (opening := _OPENING.match(text, end)):
                return name, end
            arguments, end = _arguments(text, opening.end(), name, place)
            if len(arguments) != len(parameters) and (parameters or arguments != [""]):
                raise place.error(f"the macro {name} takes {len(parameters)} arguments, not {len(arguments)}")
            body = self._filled(body, dict(zip(parameters, arguments, strict=False)), place, hidden)
        self.used.add(name)
        self.spend(len(body), place)
        body = self.expanded(body, place, (*hidden, name))
        if body in self.defined and body != name and body not in hidden and (opening := _OPENING.match(text, end)):
            # The name of a macro whose arguments follow in the text.
            after = _arguments(text, opening.end(), body, place)[1]
            return self.expanded(body + text[end:after], place, (*hidden, name)), after
        return body, end

    def _filled(self, body: str, arguments: dict[str, str], place: Place, hidden: tuple[str, ...]) -> str:
        def fill(part: re.Match[str]) -> str:
            if part[3] not in arguments:
                return "" if part[1] else part[0]
            text = arguments[part[3]]
            self.spend(len(text), place)
            if part[2]:
                return '"' + text.replace('"', "'") + '"'
            is_pasted = part[4] or body[: part.start()].rstrip().endswith("##")
            return text if is_pasted else self.expanded(text, place, (*hidden, ""))

        return _IN_BODY.sub(fill, body)

    def expanded(self, text: str, place: Place, hidden: tuple[str, ...] = ()) -> str:
        """A text with every macro replaced."""
        parts, done = [], 0
        for at, name in self.uses(text, 0, len(text), hidden):
            if at >= done:
                body, end = self.use(text, at, name, place, hidden)
                parts += [text[done:at], body]
                done = end
        return "".join([*parts, text[done:]])
