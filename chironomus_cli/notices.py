"""What a user should know beside a result. Programs go by a notice's code, and never by its words."""

from collections.abc import Iterable
from enum import StrEnum


class Code(StrEnum):
    READING = "reading"  # a file was read in a way that is not obvious
    UNUSED_KEY = "unused_key"
    PROFILE_PLACED = "profile_placed"  # where the exposure meets the run's calendar
    PROFILE_DRIFTS = "profile_drifts"  # it repeats out of step with the seasons
    PROFILE_UNUSED = "profile_unused"  # the run meets only a part of it
    EXPOSURE_MISSED = "exposure_missed"  # the animals or the endpoints do not meet it
    NOMINAL_CONCENTRATIONS = "nominal_concentrations"
    BEYOND_THE_MODEL = "beyond_the_model"  # the scenario leaves the ground on which the model stands
    DIED_OUT = "died_out"
    FIT = "fit"  # what the data cannot tell
    TEST = "test"  # of a laboratory test's design or validity
    METHOD = "method"  # how the study went about its work
    MACHINE = "machine"  # files, caches and clusters


class Notice(str):
    """It is its own text, so that scripts which print or search notices go on working."""

    code: Code

    def __new__(cls, code: Code, text: str) -> "Notice":
        notice = super().__new__(cls, text)
        notice.code = Code(code)
        return notice

    def __reduce__(self) -> tuple[type, tuple[Code, str]]:
        return Notice, (self.code, str.__str__(self))


def coded(code: Code, texts: Iterable[str]) -> list[Notice]:
    """Each text once. One that has a more exact code keeps it."""
    return [text if isinstance(text, Notice) else Notice(code, text) for text in dict.fromkeys(texts)]


def for_record(notices: Iterable[Notice]) -> dict[str, list[str]]:
    """The two lists of run.json, which run in step."""
    listed = list(dict.fromkeys(notices))
    return {"notices": list(listed), "notice_codes": [notice.code for notice in listed]}
