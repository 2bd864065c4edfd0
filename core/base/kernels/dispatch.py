"""Calling a kernel from Python: choosing its machine code by the types of the arguments."""

import os
import threading
from collections.abc import Callable
from typing import Any

from . import catalogue, pool, store
from .fingerprint import fingerprint
from .linker import link
from .marks import Marked
from .signatures import flatten, type_of
from .target import this_machine

_linking = threading.Lock()

if hasattr(os, "register_at_fork"):
    # A child must not inherit the linker half-way through its work.
    os.register_at_fork(before=_linking.acquire, after_in_parent=_linking.release, after_in_child=_linking.release)


class Kernel(Marked):
    """Its code is loaded at the first call with each signature, and compiled then if need be."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._loaded: dict[tuple[Any, ...], Callable[[list[Any]], Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        traits: list[Any] = []
        words: list[Any] = []
        flatten(arguments, traits, words)
        if (call := self._loaded.get(key := tuple(traits))) is None:
            call = self._loaded[key] = self._load(arguments)
        try:
            return call(words)
        except IndexError as error:
            raise IndexError(f"{error} in the kernel {self.name}") from None

    def _load(self, arguments: tuple[Any, ...]) -> Callable[[list[Any]], Any]:
        if len(arguments) != self.py_func.__code__.co_argcount:
            raise TypeError(f"{self.name} takes {self.py_func.__code__.co_argcount} arguments, not {len(arguments)}")
        entry = catalogue.entry_for(self.name, tuple(map(type_of, arguments)))
        name = fingerprint(self, entry.signature)
        with _linking:
            target = this_machine()
        code = store.find(store.folders(), target, name) or pool.compiled(self, entry, name)
        with _linking:
            return link(code, entry.signature)
