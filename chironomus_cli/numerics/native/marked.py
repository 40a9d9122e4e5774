"""What `compiled.py` has marked, and the compiler is to learn should it be needed."""

from typing import Any

MARKED: list[tuple[Any, ...]] = []
