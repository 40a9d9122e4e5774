"""The record that declares a parameter. It drives parsing, `--set`, `init`, errors and the reference page."""

import dataclasses
import math
from typing import Any, get_args

REQUIRED: Any = dataclasses.MISSING
POSITIVE = "(0, 1e15]"
NOT_NEGATIVE = "[0, 1e15]"
SHARE = "[0, 1]"
EFFICIENCY = "(0, 1]"


@dataclasses.dataclass(frozen=True)
class Parameter:
    name: str
    kind: type
    default: Any
    file: str
    section: str
    meaning: str
    unit: str
    within: str  # an interval such as "(0, 1]"
    choices: tuple[str, ...]

    @property
    def numeric(self) -> bool:
        return self.kind in (int, float)

    @property
    def limits(self) -> tuple[float, float]:
        """The smallest and the largest allowed value."""
        low, high = map(float, self.within[1:-1].split(","))
        return (
            math.nextafter(low, high) if self.within[0] == "(" else low,
            math.nextafter(high, low) if self.within[-1] == ")" else high,
        )

    @property
    def allowed(self) -> str:
        """The allowed values, in words."""
        if self.choices:
            return ("one or more of " if self.kind is tuple else "one of ") + ", ".join(self.choices)
        if not self.numeric:
            return {"bool": "yes or no", "date": "a date, as 2024-05-31"}.get(self.kind.__name__, "text")
        low, high = self.within[1:-1].split(", ")
        lower = f"above {low}" if self.within[0] == "(" else f"from {low}"
        upper = f"and below {high}" if self.within[-1] == ")" else f"up to {high}"
        return f"a {'whole ' * (self.kind is int)}number {lower} {upper}"


def declare(
    meaning: str,
    unit: str = "",
    within: str = "",
    default: Any = REQUIRED,
    choices: tuple[str, ...] = (),
    section: str = "",
) -> Any:
    """A dataclass field that is a parameter. A `section` holds until the next one is named."""
    metadata = {"meaning": meaning, "unit": unit, "within": within, "choices": choices, "section": section}
    return dataclasses.field(default=default, metadata=metadata)


def declared(config: Any) -> list[Parameter]:
    """The parameters of a config class, in order."""
    found, section = [], ""
    for field in dataclasses.fields(config):
        if field.metadata:
            section = field.metadata["section"] or section
            kind = tuple if field.type == tuple[str, ...] else (get_args(field.type) or (field.type,))[0]
            details = {**field.metadata, "section": section}
            found.append(Parameter(field.name, kind, field.default, config.FILE, **details))
    return found
