"""The output folder. Work is done out of sight in `.unfinished`, and takes the place of earlier results only whole."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, SoftFileLock, Timeout

from ..errors import InputError, Place, RunError
from . import record

WORK = ".unfinished"
PLAN = "publishing.json"
# These describe whatever result was there before, and would mislead beside a new one.
PARTIAL = ("totals.partial.csv", "cells.partial.csv")
REPORT = "report.html"
CONTINUED = "cells.csv"  # a run goes on writing it; its checkpoint knows how much of it is good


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


def is_our_report(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        head = file.read(10_000)
        return b'<meta name="generator" content="chiro' in head or b"This command repeats it, from the folder" in head
    return False


def refuse_foreign_report(out: Path) -> None:
    if (out / REPORT).exists() and not is_our_report(out / REPORT):
        raise InputError("was not written by chiro, and is not overwritten; move it", Place(str(out / REPORT)))


def _has_locks(folder: Path) -> bool:
    """Tries a lock that nobody else can hold."""
    probe = folder / f"lock-{secrets.token_hex(8)}"
    try:
        with FileLock(probe, timeout=0):
            return True
    except (OSError, NotImplementedError):
        return False
    finally:
        with suppress(OSError):
            probe.unlink()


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
    for folder in sorted({path for name in old for path in Path(name).parents[:-1]}, reverse=True):
        with suppress(OSError):
            (out / folder).rmdir()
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

    def __init__(self, out: Path, inputs: Collection[str] = ()) -> None:
        self._inputs = {Path(path).resolve() for path in inputs}
        self.out, self.work, self.files = out, out / WORK, out / WORK / "files"
        self._lock = FileLock(self.work / "lock", timeout=0)
        self._is_new = not out.exists()

    def __enter__(self) -> "ResultFolder":
        try:
            self.work.mkdir(parents=True, exist_ok=True)
            self._acquire()
        except OSError as error:
            raise InputError(
                f"cannot be written ({error.strerror}); expected a folder for results", Place(str(self.out))
            ) from None
        if (self.work / PLAN).exists():
            _swap(self.out)
        return self

    def _acquire(self) -> None:
        """A file system without locks goes without: a marker file in its place would outlive a kill."""
        try:
            self._lock.acquire()
        except (OSError, NotImplementedError) as error:
            if isinstance(error, Timeout) and _has_locks(self.work):
                cause = "another chiro is writing there; wait for it, or choose another -o"
                raise InputError(cause, Place(str(self.out))) from None
            if isinstance(error, PermissionError):
                raise
        if isinstance(self._lock, SoftFileLock):
            self._lock.release()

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

    def begin(self, identity: dict[str, Any] | None, seed: int) -> None:
        """Start afresh. `identity` holds all that decides the result, but for the seed; without it nothing resumes."""
        _clear(self.work)
        self.files.mkdir()
        if identity is not None:
            with replacing(self.work / "job.json") as draft:
                record.write(draft, {"identity": identity, "seed": seed, "seed_again": str(seed)})

    def resume(self, identity: dict[str, Any]) -> int:
        """Take up the unfinished work, if it is of the same job. Returns its seed."""
        job = record.read(self.work / "job.json")
        if changed := _differences(job.get("identity"), record.plain(identity)):
            raise InputError(
                f"cannot resume: the inputs have changed since this work began ({', '.join(changed[:8])}); "
                "restore them, or start again without --resume",
                Place(str(self.out)),
            )
        if str(job.get("seed")) != job.get("seed_again", str(job.get("seed"))):
            raise InputError("is damaged; start again without --resume", Place(str(self.work / "job.json")))
        self.files.mkdir(exist_ok=True)
        for path in self.files.iterdir():  # a file that was being written may be cut
            if path.is_dir():
                shutil.rmtree(path)
            elif path.name != CONTINUED:
                path.unlink()
        return int(job["seed"])

    def refuse_unfinished(self, but: str | None = None) -> None:
        """The unfinished work of a command is lost only by starting that command again."""
        if self.resumable:
            command = "a study"
            with suppress(InputError, LookupError, TypeError):
                command = record.read(self.work / "job.json")["identity"]["command"]
            if but is None or command not in (but, "a study"):
                cause = (
                    f"has unfinished work of {command}; finish it with --resume, choose another -o, or delete "
                    f"{self.work}"
                )
                raise InputError(cause, Place(str(self.out)))

    def abandon(self) -> None:
        _clear(self.work)

    def _earlier(self) -> dict[str, Any]:
        with suppress(InputError):
            if "command" in (found := record.read(self.out / record.NAME)):
                return found | {"files": [*_inside(found.get("files"), self.out), record.NAME]}
        return {"files": []}

    def refuse_foreign(self, names: Iterable[str], error: type[Exception] = InputError) -> None:
        """Only what an earlier result lists as its own may be written over, and never an input."""
        ours = {name.casefold() for name in self._earlier()["files"]}
        for name in (*names, record.NAME):
            path = self.out / name
            is_taken = os.path.lexists(path) and (
                name.casefold() not in ours or path.is_dir() or path.resolve() in self._inputs
            )
            if blocker := next((parent for parent in path.parents if parent.is_file()), path if is_taken else None):
                kind = "an input" if blocker.resolve() in self._inputs else "no part of an earlier result"
                raise error(f"{blocker} is {kind}, and is not overwritten; move it, or choose another -o")

    def publish(self, content: dict[str, Any]) -> list[str]:
        """Write run.json, and put all files in the place of the earlier result. Returns a notice of what that was."""
        new = sorted(path.relative_to(self.files).as_posix() for path in self.files.rglob("*") if path.is_file())
        new = [name for name in new if name != record.NAME]
        self.refuse_foreign(new, RunError)
        record.write(self.files / record.NAME, {**content, "files": new})
        new.append(record.NAME)
        for name in new:
            flush(self.files / name)
        earlier = self._earlier()
        stale = dict.fromkeys([*earlier["files"], *PARTIAL, *([REPORT] if is_our_report(self.out / REPORT) else [])])
        gone = [name for name in stale if name not in new and (self.out / name).resolve() not in self._inputs]
        gone = [name for name in gone if (self.out / name).is_file()]
        with replacing(self.work / PLAN) as draft:
            record.write(draft, {"new": new, "stale": gone})
        _swap(self.out)
        if earlier.get("command", content["command"]) == content["command"]:
            return []
        listed = ", ".join(gone[:4]) + (f" and {len(gone) - 4} more files" if len(gone) > 4 else "")
        return [f"this replaced the result of {earlier['command']} in {self.out}" + (f": {listed}" if gone else "")]


def read_result(out: Path) -> dict[str, Any]:
    """A result's run.json, after completing a replacement that a kill cut short."""
    if (out / WORK / PLAN).exists():
        with ResultFolder(out):
            pass
    if (out / WORK / "job.json").exists() and not (out / record.NAME).exists():
        raise InputError("has only unfinished work; repeat its command with --resume to complete it", Place(str(out)))
    content = record.read(out / record.NAME)
    return {**content, "files": _inside(content.get("files"), out)}
