"""Individual-based DEB population model of the midge Chironomus riparius. See docs/python.md."""

from typing import TYPE_CHECKING, Any

from .errors import InputError, RunError
from .version import __version__ as __version__

if TYPE_CHECKING:
    from .api import (
        Result,
        assay,
        assess,
        calibrate,
        compare,
        endpoints,
        epx,
        fit,
        life,
        load,
        lpx,
        montecarlo,
        run,
        sensitivity,
    )
    from .config.scenario import Scenario
    from .outputs.result import StudyResult

__all__ = [
    "InputError",
    "Result",
    "RunError",
    "Scenario",
    "StudyResult",
    "assay",
    "assess",
    "calibrate",
    "compare",
    "endpoints",
    "epx",
    "fit",
    "life",
    "load",
    "lpx",
    "montecarlo",
    "run",
    "sensitivity",
]


def __getattr__(name: str) -> Any:
    """Import the API on first use, so that `chiro --help` loads no numerical library."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import api

    return getattr(api, name)
