"""The options of `fit`."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...config.options import RUNS, OneOf, Options, Text, Texts, option


@dataclass(frozen=True, kw_only=True)
class FitOptions(Options):
    lethal: str | None = option(OneOf("SD", "IT"), "One model.  [default: both]", None)
    background: str = option(Text("controls|joint|VALUE"), "Where h_b comes from.", "controls")
    validate: Sequence[str] = option(Texts("DATA..."), "Further tests, to predict and not to fit.", ())
    unit: str | None = option(Text("UNIT"), "Of the results, and of files that state none.", None)
    table: int | None = option(RUNS, "Which of several tables in a file.", None)
