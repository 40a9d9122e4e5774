"""The output folder. Work is done out of sight in `.unfinished`, and takes the place of earlier results only whole."""

import os
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ..errors import InputError, Place, RunError
from . import record

WORK = ".unfinished"
PLAN = "publishing.json"
# These describe whatever result was there before, and would mislead beside a new one.
ALWAYS_STALE = ("report.html", "totals.partial.csv", "cells.partial.csv")


def flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a name to write to; the file then takes the place of `path` in one step."""
    draft = path.with_name(f".{path.name}.draft")
    try:
        yield draft
        flush(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _inside(names: Any, folder: Path) -> list[str]:
    """Those of a list of names that stay within the folder."""
    names = [name for name in names if isinstance(name, str) and name] if isinstance(names, list) else []
    return [name for name in names if (folder / name).resolve().is_relative_to(folder.resolve())]


def _swap(out: Path) -> None:
    """Carry out the plan to publish. Safe to repeat after a kill; undone if the system refuses a step."""
    work = out / WORK
    plan = record.read(work / PLAN)
    new = [name for name in _inside(plan.get("new"), out) if (work / "files" / name).exists()]
    old = [name for name in [*reversed(new), *_inside(plan.get("stale"), out)] if (out / name).is_file()]
    moves = [(out / name, work / "previous" / name) for name in old] + [
        (work / "files" / name, out / name) for name in new
    ]
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            done.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(done):
            if not source.exists():
                target.replace(source)
        (work / PLAN).unlink()
        raise
    for folder in {(out / name).parent for name in old} - {out}:
        with suppress(OSError):
            folder.rmdir()
    _clear(work)


def _clear(work: Path) -> None:
    """Empty the work folder, but for its lock. What describes the work goes first."""
    for name in (PLAN, "job.json"):
        (work / name).unlink(missing_ok=True)
    for path in work.iterdir():
        if path.is_dir():
            shutil.rmtree(path)
        elif path.name != "lock":
            path.unlink()


def _differences(old: Any, new: Any, name: str = "") -> list[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        return [each for key in {**old, **new} for each in _differences(old.get(key), new.get(key), key)]
    return [] if old == new else [name]


class ResultFolder:
    """Write results into `files`, and what `--resume` needs into `work`; then `publish`."""

    def __init__(self, out: Path) -> None:
        self.out, self.work, self.files = out, out / WORK, out / WORK / "files"
        self._lock = FileLock(self.work / "lock", timeout=0)
        self._is_new = not out.exists()

    def __enter__(self) -> "ResultFolder":
        try:
            self.work.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
        except Timeout:
            raise InputError(
                "another chiro is writing there; wait for it, or choose another -o", Place(str(self.out))
            ) from None
        except OSError as error:
            raise InputError(
                f"cannot be written ({error.strerror}); expected a folder for results", Place(str(self.out))
            ) from None
        if (self.work / PLAN).exists():
            _swap(self.out)
        return self

    def __exit__(self, *_: object) -> None:
        keep = self.resumable
        self._lock.release()
        if not keep:
            shutil.rmtree(self.work, ignore_errors=True)
            if self._is_new:
                with suppress(OSError):
                    self.out.rmdir()  # succeeds only if nothing was written

    @property
    def resumable(self) -> bool:
        return (self.work / "job.json").exists()

    def begin(self, identity: dict[str, Any], seed: int) -> None:
        """Start afresh. `identity` holds everything that decides the result, but for the seed."""
        _clear(self.work)
        self.files.mkdir()
        with replacing(self.work / "job.json") as draft:
            record.write(draft, {"identity": identity, "seed": seed})

    def resume(self, identity: dict[str, Any]) -> int:
        """Take up the unfinished work, if it is of the same job. Returns its seed."""
        job = record.read(self.work / "job.json")
        if changed := _differences(job.get("identity"), record.plain(identity)):
            raise InputError(
                f"cannot resume: the inputs have changed since this work began ({', '.join(changed[:8])}); "
                "restore them, or start again without --resume",
                Place(str(self.out)),
            )
        self.files.mkdir(exist_ok=True)
        return int(job["seed"])

    def abandon(self) -> None:
        _clear(self.work)

    def publish(self, content: dict[str, Any], inputs: Collection[str]) -> None:
        """Write run.json, and put all files in the place of an earlier result of the same command."""
        new = sorted(path.relative_to(self.files).as_posix() for path in self.files.rglob("*") if path.is_file())
        new = [name for name in new if name != record.NAME]
        protected = {Path(path).resolve() for path in inputs}
        for name in new:
            if (self.out / name).resolve() in protected or (self.out / name).is_dir():
                raise RunError(f"{self.out / name} is an input or a folder, and is not overwritten; choose another -o")
        record.write(self.files / record.NAME, {**content, "files": new})
        new.append(record.NAME)
        for name in new:
            flush(self.files / name)
        stale = list(ALWAYS_STALE)
        with suppress(InputError):
            earlier = record.read(self.out / record.NAME)
            stale += _inside(earlier.get("files"), self.out) if earlier.get("command") == content["command"] else []
        stale = [
            name for name in dict.fromkeys(stale) if name not in new and (self.out / name).resolve() not in protected
        ]
        with replacing(self.work / PLAN) as draft:
            record.write(draft, {"new": new, "stale": stale})
        _swap(self.out)


def read_result(out: Path) -> dict[str, Any]:
    """A result's run.json, after completing a replacement that a kill cut short."""
    if (out / WORK / PLAN).exists():
        with ResultFolder(out):
            pass
    content = record.read(out / record.NAME)
    return {**content, "files": _inside(content.get("files"), out)}
