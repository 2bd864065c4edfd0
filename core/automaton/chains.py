"""Checks on the rows of the two automata of Zhu et al.: Markov chains with a last state, the end."""

from collections.abc import Sequence

from ..base.settings import SettingError

_TOLERANCE = 2e-3  # so that three times 0.333 will do


def check_row(key: str, row: Sequence[float], states: int, state: str, *place: str, may_end: bool = True) -> None:
    """A row that is given has a chance for each state, perhaps one for the end, and sums to one."""
    if row and len(row) not in (states, states + may_end):
        wanted = f"one for each {state}, which is {states}" + (", and may have one more for the end" * may_end)
        raise SettingError(f"'{key}' has {len(row)} chances, but needs {wanted}", *place)
    if row and abs(sum(row) - 1) > _TOLERANCE:
        raise SettingError(f"the chances in '{key}' sum to {sum(row):.6g}; make them sum to 1", *place)


def reachable(first: set[int], links: Sequence[set[int]]) -> set[int]:
    """The states to which `first` leads, itself included. A state past the last of `links` leads nowhere."""
    found, waiting = set(first), list(first)
    while waiting:
        state = waiting.pop()
        new = links[state] - found if state < len(links) else set()
        found |= new
        waiting += new
    return found
