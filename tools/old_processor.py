"""Checks that an older x86 processor gives the bytes of all stored references. The tests check only one of them."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import references

if __name__ == "__main__":
    done = references.on_an_old_processor(*references.COMMANDS)
    print(done.stdout, done.stderr)
    sys.exit(done.returncode)
