"""Where machine code is kept between runs. Whatever is wrong with the cache is a miss: the code is compiled again."""

import hashlib
import os
import pickle
import secrets
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import serialize

PACKAGE = Path(__file__).parent


def digest_of(sources: Iterable[Path]) -> str:
    """Of these files, and of the libraries that turn them into numbers."""
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__}".encode())
    for path in sorted(sources, key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r", b""))
    return digest.hexdigest()[:16]


def _is_writable(folder: Path) -> bool:
    """One try. Where Windows' access list denies a folder, `tempfile` goes on trying other names without end."""
    probe = folder / f"probe-{secrets.token_hex(8)}"
    try:
        folder.mkdir(exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


def folder(name: str) -> Path | None:
    """The first writable place for machine code. The installation itself may be read-only."""
    chosen = os.environ.get("CHIRO_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    owner = os.getuid() if hasattr(os, "getuid") else None
    for place in (*([chosen] if chosen else []), str(platformdirs.user_cache_path("chiro", appauthor=False)), None):
        with suppress(OSError):
            base = Path(tempfile.gettempdir(), f"chiro-{owner or 0}") if place is None else Path(place)
            base.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Never load code that another user could have put there.
            is_foreign = place is None and owner is not None and base.lstat().st_uid != owner
            if not is_foreign and _is_writable(base / name):
                return base / name
    return None


class Cache:
    """Takes the place of numba's cache of one function.

    Numba numbers its files in a shared index, so two kinds of processor with one home folder can end up with each
    other's code. Here a file's name is a hash of the processor and the argument types, and it starts with a checksum.
    """

    def __init__(self, folder: Path, name: str) -> None:
        self.folder, self.name, self.cache_path = folder, name, str(folder)

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = repr((signature, codegen.magic_tuple(), sys.implementation.cache_tag))
        return self.folder / f"{self.name}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.code"

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        with suppress(OSError):
            content = self._path(signature, context.codegen()).read_bytes()
            if hashlib.sha256(content[32:]).digest() == content[:32]:
                return CompileResult._rebuild(context, *pickle.loads(content[32:]))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        path, content = self._path(signature, result.codegen), serialize.dumps(result._reduce())
        draft = path.with_suffix(f".{secrets.token_hex(8)}")
        try:
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(path)
        except OSError:
            with suppress(OSError):
                draft.unlink()
