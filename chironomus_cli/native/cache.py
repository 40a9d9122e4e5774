"""Where machine code is kept between runs. Whatever is wrong with the cache is a miss: the code is compiled again."""

import hashlib
import marshal
import os
import sys
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

PACKAGE = Path(__file__).parents[1]
# An entry takes in code from many files, so the cache is keyed by all compiled source.
COMPILED = "compiled.py vectors.py arithmetic.py chance.py kinetics.py native config toxicants models".split()


def sources(*parts: str) -> list[str]:
    """These files of the package, and the Python files in these folders of it. `pathlib` is several times slower."""
    paths = [os.path.join(PACKAGE, part) for part in parts]
    paths += [os.path.join(place, name) for path in paths for place, _, names in os.walk(path) for name in names]
    return sorted((path for path in paths if path.endswith(".py")), key=lambda path: path.split(os.sep))


@cache
def _numba_version() -> str:
    """From the name of the folder that its installer left, which is quicker than any import."""
    spec = find_spec("numba")
    found = list(Path(spec.origin).parents[1].glob("numba-*.dist-info")) if spec and spec.origin else []
    return found[0].stem.removeprefix("numba-") if len(found) == 1 else import_module("numba").__version__


def digest_of(paths: Iterable[str | Path]) -> str:
    """Of these files, and of the libraries that turn them into numbers."""
    digest = hashlib.sha256(f"{_numba_version()} {np.__version__}".encode())
    for path in paths:
        with open(path, "rb", buffering=0) as file:
            digest.update(file.read().replace(b"\r", b""))
    return digest.hexdigest()[:16]


def _is_writable(folder: Path) -> bool:
    """One try. Where Windows' access list denies a folder, `tempfile` goes on trying other names without end."""
    probe = folder / f"probe-{os.urandom(8).hex()}"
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


@cache
def _own_folder() -> Path | None:
    return folder(digest_of(sources(*COMPILED)))


def path_of(function: Callable[..., Any], key: Any) -> Path | None:
    """Numba's own cache numbers its files in a shared index, so two kinds of processor with one home folder can end up
    with each other's code. Here a file's name is a hash of the `key`, which tells the processor and the arguments.
    """
    place, source = _own_folder(), Path(function.__code__.co_filename)
    try:
        foreign = "" if source.is_relative_to(PACKAGE) else digest_of([source])
    except OSError:  # defined at a prompt
        return None
    text = repr((key, function.__module__, function.__qualname__, foreign, sys.implementation.cache_tag))
    return place and place / f"{function.__name__}-{hashlib.sha256(text.encode()).hexdigest()[:16]}.code"


def read(path: Path | None) -> Any:
    """A file starts with a checksum of the rest."""
    with suppress(OSError):
        content = path.read_bytes() if path else b""
        if hashlib.sha256(content[32:]).digest() == content[:32]:
            return marshal.loads(content[32:])
    return None


def write(path: Path | None, pieces: Any) -> None:
    if path is None:
        return
    content, draft = marshal.dumps(pieces), path.with_suffix(f".{os.urandom(8).hex()}")
    try:
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        draft.replace(path)
    except OSError:
        with suppress(OSError):
            draft.unlink()
