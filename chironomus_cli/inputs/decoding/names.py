"""Names of keys and columns, as people vary them."""

import difflib
import re
from collections.abc import Iterable


def folded(name: str) -> str:
    """A name without the differences of case and spacing that carry no meaning."""
    return re.sub(r"[\s_-]+", "_", name.strip()).casefold()


def nearest(name: str, options: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_fold = {folded(option): option for option in options}
    close = difflib.get_close_matches(folded(name)[:100], by_fold, n=1, cutoff=cutoff)
    return by_fold[close[0]] if close else None


def split_unit(heading: str) -> tuple[str, str | None]:
    """`K_s (J/m2)` gives `K_s` and `J/m2`."""
    match = re.fullmatch(r"([^(\[]+)[(\[](.*)[)\]]", heading.strip())
    return (match[1].strip(), match[2]) if match else (heading.strip(), None)
