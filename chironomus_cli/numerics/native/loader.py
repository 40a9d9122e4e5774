"""Puts machine code into memory, with the linker of LLVM."""

import os
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

from llvmlite import binding as llvm

# A piece of code: an object file, the name of its function, and the names that it needs from outside.
Piece = tuple[bytes, str, list[str]]
FAILED = -(1 << 63)  # what a trampoline returns after an exception
SETTINGS = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "BOUNDSCHECK", "DEBUGINFO")  # of numba; they change code
_linkers: list[Any] = []  # they own the memory


@cache
def processor() -> tuple[str | None, ...]:
    """All that decides which instructions the compiler chooses."""
    features = ""
    with suppress(RuntimeError):  # some systems do not tell
        features = llvm.get_host_cpu_features().flatten()
    chosen = (os.environ.get(f"NUMBA_{name}") for name in SETTINGS)
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features, *chosen


def load(piece: Piece) -> int:
    """The address of its function. Each piece has its own linker, as pieces from different runs share names."""
    content, name, needs = piece
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    _linkers.append(linker := llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine))
    if not all(map(llvm.address_of_symbol, needs)):
        import_module(".compiler", __package__).CONTEXT.refresh()  # numba then offers its helpers
    linker.add_object_file(llvm.ObjectFileRef.from_data(content))
    linker.finalize_object()
    return int(linker.get_function_address(name))
