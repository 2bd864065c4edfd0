"""Turning kernels into machine code, keeping that on disk, and calling it.

Numba only compiles, and it does so in other processes. What it makes is a plain object file with one C function, which
calls nothing but the C library. So the process that does the work never imports numba, and one file serves every
Python, every NumPy and every name under which the package is imported.

A call goes: `signatures` describes the arguments, `fingerprint` names the code, `store` finds its file, `pool` has it
compiled if there is none, and `linker` makes it callable.
"""
