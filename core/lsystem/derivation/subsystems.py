"""Entering and leaving sub-L-systems. Each `?(id)` in a string has variables of its own."""

from typing import NamedTuple

from ...base.arrays import Array
from ...base.compiled import helper
from .grammar import END, END_EACH, ENTERS, SET_UP, START, START_EACH, Book
from .machine import NO_MEMORY, NO_SYSTEM, REENTERED, Machine, run_block
from .strings import String


class Nest(NamedTuple):
    """`active[0, 0]` counts the L-systems that are entered. Each later row has one, and its place in `memory`, or 0."""

    active: Array
    memory: Array


@helper
def _pass_on(book: Book, number: float, kept: int, out: String, image: tuple[int, int], end: int) -> None:
    """The first `?(id)` that a module became keeps its variables, if the id is the same."""
    value = image[1]
    for at in range(image[0], end):
        width = book.widths[out.kinds[at]]
        if book.roles[out.kinds[at]] == ENTERS:
            if out.values[value] == number:
                out.values[value + width - 1] = kept
            return
        value += width


@helper
def enter(
    book: Book, machine: Machine, nest: Nest, number: float, place: float, is_step: bool, out: String,
    image: tuple[int, int], end: int,
) -> int:  # fmt: skip
    """Load the variables of an instance and, in a step, run its first blocks. Returns its L-system."""
    state, depth, system, kept = machine.states[0], nest.active[0, 0], -1, int(place)
    for each in range(len(book.systems)):
        system = each if book.systems[each].number <= number < book.systems[each].number + 1 else system
    state.fault = NO_SYSTEM if system < 0 else REENTERED if system == 0 else 0
    for row in range(1, depth + 1):
        state.fault = REENTERED if nest.active[row, 0] == system else state.fault
    own = book.systems[max(system, 0)]
    size, is_new = own.end_slot - own.first_slot, kept == 0
    if is_new and is_step and state.kept + size > len(nest.memory):
        state.fault = NO_MEMORY
    if state.fault:
        state.spare = number
        return 0
    state.work -= 2 * size
    for k in range(size):
        machine.slots[own.first_slot + k] = book.first_values[own.first_slot + k] if is_new else nest.memory[kept + k]
    if is_new and is_step:
        kept, state.kept = state.kept, state.kept + size
    nest.active[0, 0], nest.active[depth + 1, 0], nest.active[depth + 1, 1] = depth + 1, system, kept
    _pass_on(book, number, kept, out, image, end)
    for block, is_due in ((SET_UP, is_new), (START, is_new and is_step), (START_EACH, is_step)):
        if is_due:
            run_block(machine, own.blocks[block])
    return system


@helper
def leave(book: Book, machine: Machine, nest: Nest, is_step: bool, is_last: bool) -> int:
    """Run an instance's last blocks and store its variables. Returns the L-system around it."""
    depth = nest.active[0, 0]
    if depth == 0:
        return 0
    own, kept = book.systems[nest.active[depth, 0]], nest.active[depth, 1]
    for block in range(END_EACH, END_EACH + is_step + (is_step and is_last)):
        run_block(machine, own.blocks[min(block, END)])
    for k in range(own.end_slot - own.first_slot if kept else 0):
        nest.memory[kept + k] = machine.slots[own.first_slot + k]
    nest.active[0, 0] = depth - 1
    return int(nest.active[depth - 1, 0]) if depth > 1 else 0
