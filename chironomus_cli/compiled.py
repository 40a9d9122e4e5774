"""How functions are compiled, and where the machine code is kept.

`@kernel` and `@inline` functions stay ordinary Python functions, and are compiled when compiled code calls them.
`@entry` functions are the doors from Python into compiled code. Compiled code allocates nothing and releases the GIL.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])
Record = Any  # one element of a structured array; compiled code reads its fields as attributes
Index = Any  # a whole number of a stated width; an unsigned one spares the check for a negative index

# Individuals are computed in single precision: seven digits, and twice as many to a vector instruction.
# A plain literal is double, and would widen the whole expression.
real: Any = np.float32
ZERO: float = real(0)
ONE: float = real(1)

_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "nsz"},
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


def _source_digest() -> str:
    """Numba notices a change only in an entry's own file, so the cache is keyed by all compiled source."""
    package = Path(__file__).parent
    sources = [
        Path(__file__),
        package / "vectors.py",
        *(path for part in ("config", "deb", "engine") for path in (package / part).rglob("*.py")),
    ]
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__}".encode())
    for path in sorted(sources, key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r", b""))
    return digest.hexdigest()[:16]


SOURCE_DIGEST = _source_digest()


def _cache_folder() -> str | None:
    """The first writable place for machine code. The installation itself may be read-only."""
    chosen = os.environ.get("CHIRO_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    owner = os.getuid() if hasattr(os, "getuid") else None
    shared = Path(tempfile.gettempdir(), f"chiro-{owner or 0}")
    for base in (*([Path(chosen)] if chosen else []), platformdirs.user_cache_path("chiro", appauthor=False), shared):
        try:
            base.mkdir(mode=0o700, parents=True, exist_ok=True)
            if base is shared and owner is not None and base.lstat().st_uid != owner:
                continue  # never load code that another user could have put there
            folder = base / SOURCE_DIGEST
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


CACHE = _cache_folder()


def kernel(function: F) -> F:
    """A function that compiled code may call."""
    return cast(F, register_jitable(**_OPTIONS)(function))


def inline(function: F) -> F:
    """A small kernel that is always merged into its caller, so that the caller's loop can vectorise."""
    return cast(F, register_jitable(forceinline=True, **_OPTIONS)(function))


def entry(function: F) -> F:
    """A function that Python calls. It is compiled on first use, and cached."""
    config: Any = numba.config
    before, config.CACHE_DIR = config.CACHE_DIR, CACHE
    try:
        compiled = numba.njit(cache=CACHE is not None, nogil=True, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = before
    # Before loading cached code numba imports its whole compiler, half a second that code without allocations can skip.
    cache = getattr(compiled, "_cache", None)
    if cache is not None and hasattr(cache, "_load_overload"):
        cache.load_overload = cache._load_overload
    return cast(F, compiled)


def on_compile(announce: Callable[[], None]) -> None:
    """Call `announce` once, if and when compiling starts."""

    class Listener(event.Listener):
        announced = False

        def on_start(self, _: Any) -> None:
            if not self.announced:
                self.announced = True
                announce()

        def on_end(self, _: Any) -> None:
            """Nothing more to say."""

    event.register("numba:compile", Listener())
