"""From a kernel to an object file.

Numba types each function and writes LLVM's instructions for it. Left alone, it would then optimise each helper and make
machine code of it, and do both again within every caller. Here it stops at the instructions. Those of a kernel, of its
helpers and of its entry are joined into one module, which is optimised once.

This leans on the inside of numba, and is the reason for the upper bound on its version.
"""

import contextlib
import functools
import re
from collections.abc import Iterator, Sequence
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.compiler_lock import global_compiler_lock
from numba.core.cpu import CPUContext
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from .entry import entry_module, numba_type
from .linker import C_FUNCTIONS, MachineCode, target_machine
from .marks import Marked
from .signatures import Signature
from .target import Target

# Without the runtime a kernel cannot allocate, and counts no references.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "no_cpython_wrapper": True}

# Numba's names for functions of the C library, some of them only on Windows.
_RENAMED = {"numba_atan2": "atan2", "numba_ldexp": "ldexp", "_hypot": "hypot", "_hypotf": "hypotf"}


@functools.cache
def _dispatcher(marked: Marked) -> Any:
    if marked.is_intrinsic:
        made = intrinsic(marked.py_func)
        cpu_target.typing_context.refresh()
        return made
    return numba.njit(**_OPTIONS, **marked.targetoptions)(marked.py_func)


Marked.translate = lambda marked: cpu_target.typing_context.resolve_value_type(_dispatcher(marked))


class _Instructions(JITCodeLibrary):  # type: ignore[misc]
    """One function's instructions, and the libraries of those that it calls."""

    def add_llvm_module(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        self._final_module.link_in(module)

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return _joined(self)


def _joined(library: Any) -> Any:
    """A module with a function and all that it calls."""
    module, found, left = library._final_module.clone(), {library}, list(library._linking_libraries)
    while left:
        if (each := left.pop()) not in found:
            found.add(each)
            left += each._linking_libraries if isinstance(each, _Instructions) else ()
            module.link_in(JITCodeLibrary._get_module_for_linking(each), preserve=True)
    for function in module.functions:
        if not function.is_declaration:
            function.linkage = "linkonce_odr"
    return module


@contextlib.contextmanager
def _instructions_only() -> Iterator[None]:
    """Numba's own functions, such as `min`, stop at their instructions too."""
    with global_compiler_lock:
        cpu_target.target_context.refresh()
        before = JITCPUCodegen._library_class, CPUContext.get_executable
        # In place of each executable, numba gets a built-in method of its own, which it only uses as a key.
        JITCPUCodegen._library_class, CPUContext.get_executable = _Instructions, lambda *_: object().__dir__
        try:
            yield
        finally:
            JITCPUCodegen._library_class, CPUContext.get_executable = before


def _optimise(module: Any, machine: Any) -> None:
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    builder = llvm.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)


def _tuned_for_all(module: Any) -> Any:
    """LLVM tunes a level such as x86-64-v3 for the oldest processor that has it, which slows today's by up to a fifth.

    Only an attribute of each function says otherwise, and llvmlite can set that one only in the text.
    """
    tuned = llvm.parse_assembly(re.sub(r"(?m)^attributes #\d+ = \{", r'\g<0> "tune-cpu"="generic"', str(module)))
    tuned.verify()
    return tuned


def _object_file(module: Any, symbol: str, target: Target) -> bytes:
    machine = target_machine(target)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    for each in (*module.functions, *module.global_variables):
        if not each.is_declaration:
            each.linkage = "external" if each.name == symbol else "internal"
        elif each.name in _RENAMED:
            each.name = _RENAMED[each.name]
    # An inlined helper gives its name to a label. LLVM cuts labels at 1024 characters, and two may then read alike.
    for number, helper in enumerate(module.functions):
        if not helper.is_declaration and helper.name != symbol:
            helper.name = f"helper_{number}"
    _optimise(module, machine)
    needed = {each.name for each in (*module.functions, *module.global_variables) if each.is_declaration}
    if unknown := sorted(name for name in needed - {*C_FUNCTIONS} if not name.startswith("llvm.")):
        raise TypeError(f"a kernel may call only the C library, and this one needs {', '.join(unknown)}")
    return bytes(machine.emit_object(_tuned_for_all(module) if target.cpu.startswith("x86-64") else module))


def compile_kernel(kernel: Marked, signature: Signature, name: str, targets: Sequence[Target]) -> list[MachineCode]:
    """The machine code for each target. `name` is its fingerprint."""
    symbol, arguments = f"phytomer_{name}", tuple(map(numba_type, signature))
    with _instructions_only():
        _dispatcher(kernel).compile(arguments)
        compiled = _dispatcher(kernel).overloads[arguments]
        library = compiled.target_context.codegen().create_library(symbol)
        with compiled.target_context.push_code_library(library):
            entry, returns = entry_module(compiled, symbol)
        library.add_ir_module(entry)
        library.add_linking_library(compiled.library)
        return [MachineCode(symbol, returns, _object_file(_joined(library), symbol, each)) for each in targets]
