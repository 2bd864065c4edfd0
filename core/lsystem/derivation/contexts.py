"""Whether a rule's predecessor and contexts fit a string. The parameters that fit are bound as they are met."""

from typing import Any, NamedTuple

from ...base.arrays import Array
from ...base.compiled import helper, inlined, integer, kernel
from .grammar import CLOSES, ENTERS, FRAGMENT, LEAVES, OPENS, TO_END, Book
from .strings import String


class Indexed(NamedTuple):
    """A string, where each module's values start, and for each bracket the one that pairs with it.

    One that has none has a place just outside the string.
    """

    kinds: Array
    values: Array
    offsets: Array
    mates: Array


@kernel
def index(old: Indexed, roles: Array, widths: Array) -> None:
    """Fill in the offsets and the mates."""
    offset, latest = 0, -1
    for at in range(len(old.kinds)):
        role, old.offsets[at] = roles[old.kinds[at]], offset
        offset += widths[old.kinds[at]]
        # Until it is closed, a bracket's mate is the open bracket before it.
        if role == OPENS:
            old.mates[at], latest = latest, at
        elif role == CLOSES:
            old.mates[at] = latest
            if latest >= 0:
                before, old.mates[latest] = old.mates[latest], at
                latest = before
    while latest >= 0:
        before, old.mates[latest] = old.mates[latest], len(old.kinds)
        latest = before


@inlined
def fits(book: Book, rule: Any, source: String, at: int, end: int, value: int, slots: Array) -> bool:
    """Whether the predecessor is at a place of a string."""
    if at + rule.right - rule.first > end:
        return False
    for pattern in range(rule.first, rule.right):
        kind, slot = book.patterns[pattern, 0], book.patterns[pattern, 1]
        if source.kinds[at] != kind:
            return False
        for k in range(book.widths[kind]):
            slots[slot + k] = source.values[value + k]
        at, value = at + 1, value + book.widths[kind]
    return True


@inlined
def _binds(book: Book, pattern: int, old: Indexed, at: int, slots: Array) -> bool:
    if old.kinds[at] != book.patterns[pattern, 0]:
        return False
    for k in range(book.widths[old.kinds[at]]):
        slots[book.patterns[pattern, 1] + k] = old.values[old.offsets[at] + k]
    return True


@inlined
def fits_left(book: Book, rule: Any, system: int, old: Indexed, at: int, slots: Array, state: Any) -> bool:
    """Whether the left context is on the path from before `at` to the root."""
    pattern, laps = rule.first - 1, (rule.first - rule.left) * book.systems[system].is_ring
    while pattern >= rule.left:
        at, state.work = at - 1, state.work - 1
        if at < 0:
            if laps == 0:
                return False
            at, laps = len(old.kinds) - 1, laps - 1
        role = book.roles[old.kinds[at]]
        if role == FRAGMENT:
            return False
        if role == CLOSES:
            at = integer(old.mates[at])
        elif role != OPENS and not book.ignored[system, old.kinds[at]]:
            if not _binds(book, pattern, old, at, slots):
                return False
            pattern -= 1
    return True


@inlined
def fits_right(book: Book, rule: Any, system: int, old: Indexed, at: int, slots: Array, state: Any) -> bool:
    """Whether the right context is from `at` on. Branches that it does not ask for are passed over."""
    pattern, laps, size = rule.right, (rule.end - rule.right) * book.systems[system].is_ring, len(old.kinds)
    while pattern < rule.end:
        wanted, state.work = book.roles[book.patterns[pattern, 0]], state.work - 1
        if at >= size and laps:
            at, laps = 0, laps - 1
        role = book.roles[old.kinds[at]] if at < size else FRAGMENT
        if wanted == TO_END and (at >= size or role == CLOSES):
            pattern += 1
        elif wanted == TO_END:
            at = (old.mates[at] if role == OPENS else at) + 1
        elif role == FRAGMENT:
            return False
        elif book.ignored[system, old.kinds[at]]:
            at += 1
        elif role == OPENS and wanted != OPENS:
            at = old.mates[at] + 1
        elif _binds(book, pattern, old, at, slots):
            at, pattern = at + 1, pattern + 1
        else:
            return False
    return True


@helper
def cut_end(kinds: Array, roles: Array, at: int) -> int:
    """Where what the `%` at a place cuts off ends: with its branch or its sub-L-system, or at a fragment."""
    branches = systems = 0
    for end in range(at + 1, len(kinds)):
        role = roles[kinds[end]]
        branches += (role == OPENS) - (role == CLOSES)
        systems += (role == ENTERS) - (role == LEAVES)
        if branches < 0 or systems < 0 or role == FRAGMENT:
            return end
    return len(kinds)
