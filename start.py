"""Install chiro into .venv beside this file, if needed, and run it.

python start.py run examples    any chiro command
python start.py delphi --help   chiro-delphi
python start.py test            the tests; further arguments go to pytest
python start.py lint            ruff and mypy
python start.py script FILE     a script of tools/ or benchmarks/
"""

import compileall
import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extra: str) -> None:
    """Install once for each state of pyproject.toml."""
    stamp = HOME / f"installed{extra}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing chiro into {HOME} ...", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(HOME, with_pip=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".{extra}"], cwd=ROOT):
        sys.exit("The installation failed; pip's message is above.")
    compileall.compile_dir(ROOT / "chironomus_cli", quiet=1)
    stamp.write_text(wanted)


def module(*arguments: str, cwd: Path | None = ROOT) -> int:
    return subprocess.call([str(PYTHON), "-m", *arguments], cwd=cwd)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file runs before pip can check
        sys.exit("chiro needs Python 3.11 or newer.")
    task = arguments[0] if arguments else ""
    install({"test": "[test]", "lint": "[test]", "script": "[benchmark]", "docs": "[docs]"}.get(task, ""))
    if task == "test":
        return module("pytest", *(arguments[1:] or ["--numprocesses=auto", "--maxprocesses=4"]))
    if task == "lint":
        return module("ruff", "check", ".") or module("ruff", "format", "--check", ".") or module("mypy")
    if task == "docs":
        return module("mkdocs", "build", *arguments[1:])
    if task == "delphi":
        return module("chironomus_cli.cli.delphi", *arguments[1:], cwd=None)
    if task == "script":
        return subprocess.call([str(PYTHON), *arguments[1:]])
    return module("chironomus_cli", *arguments, cwd=None)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
