"""The options of `fit`."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...config.options import RUNS, File, Number, OneOf, Options, Text, Texts, flag_of, option
from ...errors import InputError, Place, quoted

OF_CHRONIC = "guideline age measured half_life mode_of_action fit_control destructive validate_measured".split()


def background_of(choice: str | float) -> str | float:
    """What `--background` says: controls, joint or a hazard."""
    text = str(choice).strip().lower()
    if text in ("controls", "joint"):
        return text
    with suppress(ValueError):
        if 0 <= (value := float(text.replace(",", "."))) <= 100:
            return value
    cause = f"found {quoted(choice)}; expected controls, joint or a hazard from 0 to 100 per day"
    raise InputError(cause, Place("--background"))


class Folder(File):
    metavar, expected = "FOLDER", "the path of a folder"


@dataclass(frozen=True, kw_only=True)
class FitOptions(Options):
    lethal: str | None = option(OneOf("SD", "IT"), "One model.  [default: both; with --species, SD]", None)
    background: str = option(Text("controls|joint|VALUE"), "Where h_b comes from.", "controls")
    validate: Sequence[str] = option(Texts("DATA..."), "Further tests, to predict and not to fit.", ())
    unit: str | None = option(Text("UNIT"), "Of the results, and of files that state none.", None)
    table: int | None = option(RUNS, "Which of several tables in a file.", None)
    species: Path | None = option(
        Folder(), "A scenario of a DEB species. With it, sublethal effects are fitted too.", None
    )
    guideline: int | None = option(OneOf(218, 219), "Of the OECD. In 219 the larvae are a day old on day 0.", None)
    age: float | None = option(
        Number(0, 1000, "DAYS"), "Of the animals on day 0.  [default: by the guideline, else 0]", None
    )
    measured: Sequence[str] = option(Texts("FILE"), "Measured concentrations. May be repeated.", ())
    half_life: float | None = option(
        Number(1e-3, 1e9, "DAYS"), "Of the nominal concentrations, or after the last measured.", None
    )
    mode_of_action: Sequence[str] = option(
        Texts("A,B"), "The modes to fit and rank; A+B acts by both.  [default: all]", ()
    )
    fit_control: Sequence[str] = option(Texts("KEY"), "Further keys of the species to fit to the controls.", ())
    destructive: Sequence[str] = option(
        Texts("FILE"), "A file in which each count of survivors is of another vessel.", ()
    )
    validate_measured: Sequence[str] = option(
        Texts("FILE"), "Measured concentrations of the tests under --validate.", ()
    )

    toxicant: Sequence[str] = option(Texts("FILE"), "Fit nothing, and predict a mixture of these under --validate.", ())

    def check(self) -> None:
        if self.toxicant and (len(self.toxicant) < 2 or not self.validate):
            raise InputError(
                "predicts a mixture; expected two or more, and its test under --validate", Place("--toxicant")
            )
        for name in sorted({"lethal", "unit", "table", "species"} & self.stated().keys()) if self.toxicant else ():
            raise InputError("has no effect with --toxicant", Place(flag_of(name)))
        for name in (name for name in OF_CHRONIC if name in self.stated() and not self.species):
            raise InputError("has no effect without --species", Place(flag_of(name)))
        if self.validate_measured and not self.validate:
            raise InputError("has no effect without --validate", Place("--validate-measured"))
