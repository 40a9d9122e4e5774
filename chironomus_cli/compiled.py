"""How functions are compiled.

`@kernel` and `@inline` functions stay ordinary Python functions, and are compiled when compiled code calls them.
`@entry()` functions are the doors from Python into compiled code. Compiled code allocates nothing and releases the GIL.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import intrinsic, overload, register_jitable

from . import codecache

F = TypeVar("F", bound=Callable[..., Any])
Record = Any  # one element of a structured array; compiled code reads its fields as attributes
Index = Any  # a whole number of a stated width; an unsigned one spares the check for a negative index

# Individuals are computed in single precision: seven digits, and twice as many to a vector instruction.
# A plain literal is double, and would widen the whole expression.
real: Any = np.float32
ZERO: float = real(0)
ONE: float = real(1)

# No fast-math flag: each lets the compiler round in a way that depends on the processor.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": False, "_nrt": False, "no_cfunc_wrapper": True}

# An entry takes in code from many files, so the cache is keyed by all compiled source.
_SOURCES = (
    "compiled.py",
    "vectors.py",
    "arithmetic.py",
    "chance.py",
    "kinetics.py",
    "config/*.py",
    "toxicants/*.py",
    "models/*/**/*.py",
)
CACHE = codecache.folder(codecache.digest_of(path for part in _SOURCES for path in codecache.PACKAGE.glob(part)))


def kernel(function: F) -> F:
    """A function that compiled code may call."""
    return cast(F, register_jitable(**_OPTIONS)(function))


def inline(function: F) -> F:
    """A small kernel that is always merged into its caller, so that the caller's loop can vectorise."""
    return cast(F, register_jitable(forceinline=True, **_OPTIONS)(function))


def pasted(function: F) -> Any:
    """A kernel that becomes part of its caller's text, as returning a tuple of records would copy them.

    Python calls its `py_func`.
    """
    return numba.njit(inline="always", **_OPTIONS)(function)


def compiles_as(function: Callable[[Any], Any], code: Callable[[Any], Any]) -> None:
    """Where compiled code calls this Python function, `code` is merged in."""
    options: Any = {"forceinline": True, **_OPTIONS}
    overload(function, jit_options=options, strict=False)(lambda x: code)


class _Announcer(event.Listener):
    """Speaks once, when the first entry that takes long is not found in the cache."""

    def __init__(self) -> None:
        self.slow: list[Any] = []
        self.announce: Callable[[], None] | None = None

    def on_start(self, start: Any) -> None:
        if self.announce and start.data["dispatcher"] in self.slow:
            self.announce()
            self.announce = None

    def on_end(self, _: Any) -> None:
        """Nothing more to say."""


_announcer = _Announcer()
event.register("numba:compile", _announcer)


def on_compile(announce: Callable[[], None]) -> None:
    _announcer.announce = announce


def entry(announced: bool = True) -> Callable[[F], F]:
    """A function that Python calls. It is compiled on first use, and cached. A quick one need not be `announced`."""

    def wrap(function: F) -> F:
        compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
        if CACHE is not None and not cast(Any, numba.config).DISABLE_JIT:
            compiled._cache = codecache.Cache(CACHE, function.__name__)
        _announcer.slow += [compiled] * announced
        return cast(F, compiled)

    return wrap


@cast(Any, intrinsic)
def call_at(typing_context: Any, address: Any, argument: Any) -> Any:
    """In compiled code, calls the entry at this `address_of`, which must be for the type of this argument."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        kind = context.call_conv.get_function_type(numba.none, (argument,))
        function = builder.inttoptr(arguments[0], kind.as_pointer())
        status, _ = context.call_conv.call_function(builder, function, numba.none, (argument,), arguments[1:])
        with builder.if_then(status.is_error, likely=False):
            context.call_conv.return_status_propagate(builder, status)

    return numba.void(address, argument), emit


def address_of(function: Any, example: Any) -> int:
    """Of an entry's machine code for one argument like `example`. It is compiled now, unless it is in the cache."""
    types = (numba.typeof(example),)
    function.compile(types)
    compiled = function.overloads[types]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))
