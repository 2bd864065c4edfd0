"""Loading a kernel's object file into this process, and calling it."""

import ctypes
import functools
import struct
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from .signatures import Signature, leaves_of
from .target import Target, this_machine

_REAL = "acos acosh asin asinh atan atan2 atanh cbrt ceil cos cosh erf erfc exp exp2 expm1 floor fmax fmin fmod hypot "
_REAL += "lgamma log log10 log1p log2 nearbyint pow rint round sin sinh sqrt tan tanh tgamma trunc"

C_FUNCTIONS = (*(name + width for name in _REAL.split() for width in ("", "f")), "ldexp", "memcpy", "memmove", "memset")
"""All that a kernel may call."""

_WINDOWS_TRIPLE = "x86_64-pc-windows-msvc-elf"


class MachineCode(NamedTuple):
    """An object file with one function, `symbol`. `returns` is as `entry_module` gives it."""

    symbol: str
    returns: str
    data: bytes


@functools.cache
def target_machine(target: Target) -> Any:
    """LLVM's description of a target, which is this system or, from x86-64, Windows."""
    import llvmlite.binding as llvm

    if tuple(llvm.llvm_version_info) < (16,):
        llvm.initialize()
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple = llvm.get_process_triple() if target.system == sys.platform else _WINDOWS_TRIPLE
    options = {"opt": 3, "reloc": "static" if triple.startswith("x86") else "default", "codemodel": "jitdefault"}
    return llvm.Target.from_triple(triple).create_target_machine(target.cpu.split(".")[0], jit=True, **options)


@functools.cache
def _engine() -> Any:
    import llvmlite.binding as llvm

    # An engine takes its target machine for its own.
    machine = target_machine.__wrapped__(this_machine())
    if sys.platform == "win32":
        # LLVM would search every loaded library, and might find an older C runtime first.
        runtime = ctypes.CDLL("ucrtbase")
        for name in C_FUNCTIONS:
            if function := getattr(runtime, name, None) or getattr(runtime, f"_{name}", None):
                llvm.add_symbol(name, ctypes.cast(function, ctypes.c_void_p).value)
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)


_addresses: dict[str, int] = {}


def link(code: MachineCode, signature: Signature) -> Callable[[list[Any]], Any]:
    """A function from the arguments' words to the result. It raises `IndexError` if a check in the kernel fails."""
    import llvmlite.binding as llvm

    if code.symbol not in _addresses:
        _engine().add_object_file(llvm.ObjectFileRef.from_data(code.data))
        _engine().finalize_object()
        _addresses[code.symbol] = _engine().get_function_address(code.symbol)
    # ctypes lets other threads run during the call.
    function = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p)(_addresses[code.symbol])
    letters = {"f4": "d", "f8": "d", "u8": "Q", "b1": "?7x"}
    given = struct.Struct("=" + "".join(letters.get(each, "q") for each in leaves_of(signature)))
    returned, is_tuple = struct.Struct("=" + code.returns.strip("()")), code.returns.startswith("(")
    room = ctypes.c_int64 * (max(given.size, returned.size) // 8)

    def call(words: list[Any]) -> Any:
        given.pack_into(buffer := room(), 0, *words)
        if function(buffer):
            raise IndexError("an index or a shape does not fit")
        results = returned.unpack_from(buffer)
        return results if is_tuple else results[0] if results else None

    return call
